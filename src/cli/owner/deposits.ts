/** What `stake`, `unstake`, `withdraw`, `claim`, `unjail` and `stake-status` do. */
import type { Address } from '../../encoding/hex.js';
import { formatAmount } from '../../system/amounts.js';
import { registrationArgument } from '../../system/contract-arguments.js';
import {
  createRegistration,
  parseRegistration,
  type Registration,
} from '../../system/registration.js';
import { UserError } from '../../util/user-error.js';
import { withNode, withOwner, type NodeSession, type OwnerSession } from './access.js';
import { read, readNode, STAKING, type NodeRecord } from './contracts.js';
import type { NodeOptions, OwnerOptions } from './options.js';
import { eventValue, transact } from './transact.js';
import { describeEpoch } from './wording.js';

export interface StakeOptions extends OwnerOptions {
  readonly amount: bigint;
  readonly registration?: string;
}

export interface UnstakeOptions extends OwnerOptions {
  readonly amount?: bigint;
}

export async function stake(options: StakeOptions): Promise<void> {
  const given = options.registration === undefined ? undefined : readProof(options.registration);
  await withOwner(
    { ...options, node: given?.identity.address ?? options.node },
    async (session) => {
      const { node, wallet } = session;
      const before = await readNode(session, node);
      const call =
        before.owner === wallet.address.toLowerCase()
          ? { name: 'stake', inputs: [node] }
          : { name: 'register', inputs: [registrationArgument(proofFor(session, given))] };
      await transact(session, STAKING, { ...call, value: options.amount });

      const after = await readNode(session, node);
      console.log(`Node ${node} has a stake of ${formatAmount(after.stake)}.`);
      if (after.status === 'jailed') console.log('It is in jail: run dexon unjail.');
      else if (before.status !== 'active') await printFirstDuty(session, after);
    },
  );
}

function readProof(text: string): Registration {
  const registration = parseRegistration(text);
  if (registration !== undefined) return registration;
  throw new UserError('--registration must be the whole text that dexon init --owner printed');
}

function proofFor(session: OwnerSession, given: Registration | undefined): Registration {
  const { chainId, folder, node } = session;
  const owner = session.wallet.address.toLowerCase() as Address;
  if (folder !== undefined) return createRegistration(folder.keys, { chainId, owner });
  if (given === undefined) {
    throw new UserError(
      `node ${node} is not registered to ${owner}; to register it, give --datadir or --registration`,
    );
  }
  if (given.owner === owner && given.chainId === chainId) return given;
  throw new UserError(
    `the registration is for owner ${given.owner} on chain ${given.chainId}, not ${owner} on chain ${chainId}`,
  );
}

async function printFirstDuty(session: NodeSession, { sinceEpoch }: NodeRecord): Promise<void> {
  const first = await describeEpoch(session, sinceEpoch + 1n);
  console.log(`If it is running and in sync, it can be elected for ${first}.`);
}

export function unstake(options: UnstakeOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const { node } = session;
    const amount = options.amount ?? (await readNode(session, node)).stake;
    await transact(session, STAKING, { name: 'unstake', inputs: [node, amount] });

    console.log(`Unstaked ${formatAmount(amount)}. It is locked until ${await unlock(session)}.`);
    if ((await readNode(session, node)).stake > 0n) return;
    console.log(
      'Keep the node running: it may be elected for the next epoch already, which adds one epoch.',
    );
  });
}

async function unlock(session: NodeSession): Promise<string> {
  return describeEpoch(session, await read(session, STAKING, 'unlockEpoch', session.node));
}

export function withdraw(options: OwnerOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const events = await transact(session, STAKING, { name: 'withdraw', inputs: [session.node] });
    const deposit = formatAmount(eventValue(events, 'Withdrawn', 'amount') ?? 0n);
    const rewards = formatAmount(eventValue(events, 'Claimed', 'amount') ?? 0n);
    console.log(
      `Paid ${deposit} of deposit and ${rewards} of rewards to ${session.wallet.address}.`,
    );
  });
}

export function claim(options: OwnerOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const events = await transact(session, STAKING, { name: 'claim', inputs: [session.node] });
    const rewards = formatAmount(eventValue(events, 'Claimed', 'amount') ?? 0n);
    console.log(`Paid ${rewards} of rewards to ${session.wallet.address}.`);
  });
}

export function unjail(options: OwnerOptions): Promise<void> {
  return withOwner(options, async (session) => {
    await transact(session, STAKING, { name: 'unjail', inputs: [session.node] });
    console.log(`Node ${session.node} is back in the node set.`);
    await printFirstDuty(session, await readNode(session, session.node));
  });
}

const STATUS_TEXTS: Record<NodeRecord['status'], string> = {
  unknown: 'not registered; dexon stake registers it',
  active: 'in the node set',
  jailed: 'in jail for absence; start the node, then run dexon unjail',
  left: 'has left the node set',
  slashed: 'slashed for signing twice',
};

export function stakeStatus(options: NodeOptions): Promise<void> {
  return withNode(options, async (session) => {
    const { owner, status, stake, unstaked, rewards } = await readNode(session, session.node);
    const minimum = formatAmount(await read(session, STAKING, 'minStake'));
    console.log(`Node      ${session.node}`);
    console.log(`Status    ${STATUS_TEXTS[status]}`);
    if (status !== 'unknown') console.log(`Owner     ${owner}`);
    console.log(`Stake     ${formatAmount(stake)} (the minimum is ${minimum})`);
    console.log(`Rewards   ${formatAmount(rewards)}`);
    if (unstaked === 0n) return;
    console.log(`Unstaked  ${formatAmount(unstaked)}, locked until ${await unlock(session)}`);
  });
}
