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
