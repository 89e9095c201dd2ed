import { stakingAbi } from '../../src/system/abis.js';
import { STAKING_ADDRESS } from '../../src/system/addresses.js';
import type { Head } from './head.js';
import { currentLive } from './live.js';
import { MULTICALL, node } from './node.js';

export const STAKING = { address: STAKING_ADDRESS, abi: stakingAbi } as const;

/** What holds for all nodes in one block. */
export interface StakingTerms {
  /** False under protocol version 1, where the minimum stake is the only price. */
  readonly hasDelegation: boolean;
  readonly minStake: bigint;
  readonly seatPrice: bigint;
  readonly backingToJoin: bigint;
  readonly maxNodes: number;
  readonly unbondingMs: number;
  /** How long until an epoch opens, if none runs late. Zero once it has. */
  readonly msUntil: (epoch: bigint) => number;
}

const VIEWS = ['epoch', 'epochOpenedAt', 'minStake', 'maxNodes', 'lockupEpochs'] as const;
const VIEWS_SINCE_VERSION_2 = ['seatPrice', 'backingToJoin', 'lockupSeconds', 'epochMs'] as const;

const byHead = new WeakMap<Head, Promise<StakingTerms>>();

/** Several parts of a page ask, and share one answer. */
export function readStakingTerms(head: Head): Promise<StakingTerms> {
  const terms = byHead.get(head) ?? read(head);
  byHead.set(head, terms);
  return terms;
}

async function read(head: Head): Promise<StakingTerms> {
  const names = [...VIEWS, ...VIEWS_SINCE_VERSION_2];
  const contracts = names.map((functionName) => ({ ...STAKING, functionName }) as const);
  const answers = await node.multicall({ ...MULTICALL, ...head.at, allowFailure: true, contracts });
  // A request that fails is reported as the failure of each call in it.
  if (answers[0]?.error) throw answers[0].error;
  const optional = (name: (typeof names)[number]) => answers[names.indexOf(name)]?.result;
  const value = (name: (typeof VIEWS)[number]): bigint => optional(name) ?? 0n;

  const epochMs = Number(optional('epochMs') ?? currentLive().epoch.lengthMs);
  const elapsedMs = Math.min(head.timestampMs - 1000 * Number(value('epochOpenedAt')), epochMs);
  return {
    hasDelegation: optional('seatPrice') !== undefined,
    minStake: value('minStake'),
    seatPrice: optional('seatPrice') ?? value('minStake'),
    backingToJoin: optional('backingToJoin') ?? value('minStake'),
    maxNodes: Number(value('maxNodes')),
    unbondingMs: Math.max(
      Number(value('lockupEpochs')) * epochMs,
      1000 * Number(optional('lockupSeconds') ?? 0n),
    ),
    msUntil: (epoch) =>
      epoch <= value('epoch')
        ? 0
        : Math.max(1000, Number(epoch - value('epoch')) * epochMs - elapsedMs),
  };
}
