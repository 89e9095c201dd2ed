/** What `delegate` and `undelegate` do. */
import { formatAmount } from '../../system/amounts.js';
import { formatPercent } from '../../system/staking-figures.js';
import { withOwner } from './access.js';
import { read, readDelegation, readValidator, requireDelegation, STAKING } from './contracts.js';
import type { OwnerOptions } from './options.js';
import { readStanding } from './standing.js';
import { transact } from './transact.js';
import { describeEpoch, MAY_UNLOCK_LATER } from './wording.js';

export interface DelegateOptions extends OwnerOptions {
  readonly amount: bigint;
}

export type UndelegateOptions = OwnerOptions & Partial<Pick<DelegateOptions, 'amount'>>;

export function delegate(options: DelegateOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const { node, wallet } = session;
    await requireDelegation(session);
    await transact(session, STAKING, { name: 'delegate', inputs: [node], value: options.amount });

    const { stake } = await readDelegation(session, node, wallet.address);
    const { isActive, text } = await readStanding(session, node);
    const commission = formatPercent((await readValidator(session, node))?.nextCommission ?? 0n);
    const when = isActive ? 'from the next epoch' : 'only while the node is active';
    console.log(`You have delegated ${formatAmount(stake)} to node ${node}.`);
    console.log(`It earns ${when}, less a commission of up to ${commission}.`);
    console.log(`The node is ${text}.`);
  });
}

export function undelegate(options: UndelegateOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const { node, wallet } = session;
    await requireDelegation(session);
    const before = await readDelegation(session, node, wallet.address);
    const amount = options.amount ?? before.stake;
    await transact(session, STAKING, { name: 'undelegate', inputs: [node, amount] });

    const epoch = await read(session, STAKING, 'delegationUnlockEpoch', node, wallet.address);
    const locked =
      before.unstaked > 0n ? `With the ${formatAmount(before.unstaked)} from before, it` : 'It';
    console.log(
      `Undelegated ${formatAmount(amount)}. ${locked} is locked until ${await describeEpoch(session, epoch)}.`,
    );
    console.log(`${MAY_UNLOCK_LATER}, or if you undelegate from it again first.`);
  });
}
