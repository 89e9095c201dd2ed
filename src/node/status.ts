import type { Address, Hash } from '../encoding/hex.js';

/** A node's view of itself: the result of `dexon_status`, and the source of /ready and /metrics. */
export interface NodeStatus {
  readonly address: Address;
  readonly chainId: number;
  readonly genesisHash: Hash;
  readonly head: { readonly number: number; readonly hash: Hash; readonly timestampMs: number };
  /** The highest block that this node has heard of. */
  readonly bestKnownNumber: number;
  /** Whether it follows the chain live, rather than catching up. */
  readonly synced: boolean;
  readonly peers: number;
  readonly epoch: {
    readonly number: number;
    readonly startMs: number;
    /** The configured length. An epoch lasts longer while the next one's keys are not ready. */
    readonly lengthMs: number;
    readonly chains: number;
    /** The size of the node set. */
    readonly nodes: number;
  };
  /** Whether this epoch's committees were elected from a set that includes this node. */
  readonly inNodeSet: boolean;
  readonly inCrsSet: boolean;
  /** The chains whose notary sets include this node. */
  readonly notaryOf: readonly number[];
  /** Whether it is on a committee of the next epoch. False until that epoch's keys are ready. */
  readonly electedNext: boolean;
  readonly pool: { readonly pending: number; readonly queued: number };
}

/** Even an idle network makes a block a second, so a head this old means that something is wrong. */
export const STALE_HEAD_MS = 30_000;

/** Undefined if the node's answers are current. */
export function whyNotReady(status: NodeStatus, nowMs: number): string | undefined {
  const { head, bestKnownNumber, synced, peers, epoch, inNodeSet } = status;
  const isWholeNetwork = inNodeSet && epoch.nodes === 1;
  if (peers === 0 && !isWholeNetwork) return 'no peers';
  if (!synced) return `syncing: at block ${head.number} of ${bestKnownNumber}`;
  const ageMs = nowMs - head.timestampMs;
  if (ageMs > STALE_HEAD_MS) return `no new block for ${Math.floor(ageMs / 1000)} s`;
  return undefined;
}
