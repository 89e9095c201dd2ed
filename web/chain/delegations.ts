import type { Address } from '../../src/encoding/hex.js';
import { at } from '../../src/util/at.js';
import type { Head } from './head.js';
import { MULTICALL, node } from './node.js';
import { readStakingTerms, STAKING } from './staking-terms.js';
import { lower, readValidators, type Validator } from './validators.js';

/** An account can delegate to any number of nodes. */
const MAX_DELEGATIONS = 200;

export interface Delegation {
  readonly validator: Validator;
  readonly stake: bigint;
  readonly unstaked: bigint;
  readonly rewards: bigint;
  readonly unlockEpoch: bigint;
  /** Zero once `unstaked` can be withdrawn. */
  readonly unlockInMs: number;
}

/** The account's delegations that hold anything. A version 1 network has none. */
export async function readDelegationsOf(delegator: Address, head: Head): Promise<Delegation[]> {
  if (!(await readStakingTerms(head)).hasDelegation) return [];
  const call = {
    ...STAKING,
    ...head.at,
    functionName: 'delegatedNodes',
    args: [delegator],
  } as const;
  const nodes = (await node.readContract(call)).slice(-MAX_DELEGATIONS).map(lower);
  if (nodes.length === 0) return [];
  const delegations = await readDelegations(delegator, await readValidators(nodes, head), head);
  return delegations.filter(({ stake, unstaked, rewards }) => stake + unstaked + rewards > 0n);
}

/** One for each validator. */
export async function readDelegations(
  delegator: Address,
  validators: readonly Validator[],
  head: Head,
): Promise<Delegation[]> {
  const calls = <Name extends string>(functionName: Name) =>
    validators.map(
      ({ address }) => ({ ...STAKING, functionName, args: [address, delegator] }) as const,
    );
  const [amounts, unlockEpochs, { msUntil }] = await Promise.all([
    node.multicall({ ...MULTICALL, ...head.at, contracts: calls('delegationOf') }),
    node.multicall({ ...MULTICALL, ...head.at, contracts: calls('delegationUnlockEpoch') }),
    readStakingTerms(head),
  ]);
  return validators.map((validator, index) => {
    const [stake, unstaked, rewards] = at(amounts, index);
    const unlockEpoch = at(unlockEpochs, index);
    return { validator, stake, unstaked, rewards, unlockEpoch, unlockInMs: msUntil(unlockEpoch) };
  });
}
