/** What `commission` and `describe` do. */
import { formatPercent } from '../../system/staking-figures.js';
import { UserError } from '../../util/user-error.js';
import { withOwner } from './access.js';
import { read, readValidator, requireDelegation, STAKING } from './contracts.js';
import type { OwnerOptions } from './options.js';
import { eventValue, transact } from './transact.js';
import { describeEpoch } from './wording.js';

export interface CommissionOptions extends OwnerOptions {
  /** In basis points. */
  readonly percent: bigint;
}

export interface DescribeOptions extends OwnerOptions {
  readonly name?: string;
  readonly website?: string;
}

export function setCommission(options: CommissionOptions): Promise<void> {
  return withOwner(options, async (session) => {
    await requireDelegation(session);
    const call = { name: 'setCommission', inputs: [session.node, options.percent] };
    const from =
      eventValue(await transact(session, STAKING, call), 'CommissionSet', 'fromEpoch') ?? 0n;
    const percent = formatPercent(options.percent);
    console.log(
      from > (await read(session, STAKING, 'epoch'))
        ? `Delegators get an unbonding period's notice, so the commission rises to ${percent} in ${await describeEpoch(session, from)}.`
        : `The commission is now ${percent}.`,
    );
  });
}

export async function describeNode(options: DescribeOptions): Promise<void> {
  if (options.name === undefined && options.website === undefined) {
    throw new UserError('give --name, --website or both; an empty text removes one');
  }
  await withOwner(options, async (session) => {
    await requireDelegation(session);
    const before = await readValidator(session, session.node);
    const { name = before?.name, website = before?.website } = options;
    await transact(session, STAKING, { name: 'describe', inputs: [session.node, name, website] });
    console.log(`Saved the description of node ${session.node}.`);
  });
}
