/** What `stake`, `unstake` and `unjail` do. */
import type { Address } from '../../encoding/hex.js';
import { formatAmount } from '../../system/amounts.js';
import { registrationArgument } from '../../system/contract-arguments.js';
import {
  createRegistration,
  parseRegistration,
  type Registration,
} from '../../system/registration.js';
import { UserError } from '../../util/user-error.js';
import { withOwner, type NodeSession, type OwnerSession } from './access.js';
import { hasDelegation, read, readNode, STAKING } from './contracts.js';
import type { OwnerOptions } from './options.js';
import { readStanding } from './standing.js';
import { transact } from './transact.js';
import { describeEpoch, MAY_UNLOCK_LATER } from './wording.js';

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
      if (after.status === 'jailed') console.log('It is jailed: run dexon unjail.');
      else if (before.status !== 'active' || !(await readStanding(session, node)).isActive)
        await printProspects(session);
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

/** For a node that has just joined. */
async function printProspects(session: NodeSession): Promise<void> {
  if (await hasDelegation(session)) {
    console.log(`It is ${(await readStanding(session, session.node)).text}.`);
    return;
  }
  const first = await describeEpoch(
    session,
    (await readNode(session, session.node)).sinceEpoch + 1n,
  );
  console.log(`If it is running and in sync, it can be elected for ${first}.`);
}

export function unstake(options: UnstakeOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const { node } = session;
    const before = await readNode(session, node);
    const { isActive } = await readStanding(session, node);
    const amount = options.amount ?? before.stake;
    await transact(session, STAKING, { name: 'unstake', inputs: [node, amount] });

    const unlock = await describeEpoch(session, await read(session, STAKING, 'unlockEpoch', node));
    const locked =
      before.unstaked > 0n ? `With the ${formatAmount(before.unstaked)} from before, it` : 'It';
    console.log(`Unstaked ${formatAmount(amount)}. ${locked} is locked until ${unlock}.`);
    console.log(`${MAY_UNLOCK_LATER}, or if you unstake again first.`);
    if (amount < before.stake || !isActive) return;
    const cost = (await hasDelegation(session)) ? '' : ', which adds one epoch';
    console.log(`Keep the node running: it may be elected for the next epoch already${cost}.`);
  });
}

export function unjail(options: OwnerOptions): Promise<void> {
  return withOwner(options, async (session) => {
    await transact(session, STAKING, { name: 'unjail', inputs: [session.node] });
    console.log(`Node ${session.node} is back.`);
    await printProspects(session);
  });
}
