import { MAX_CLOCK_LEAD_MS } from '../../consensus/model/limits.js';
import type { Address, Hash } from '../../encoding/hex.js';
import type { Hold } from '../guard/hold.js';
import { formatDuration } from './format-duration.js';

/** A node's view of itself: the result of `dexon_status`, and the source of /ready and /metrics. */
export interface NodeStatus {
  readonly address: Address;
  readonly chainId: number;
  readonly genesisHash: Hash;
  readonly development: boolean;
  readonly head: { readonly number: number; readonly hash: Hash; readonly timestampMs: number };
  /** The highest block that this node has heard of. */
  readonly bestKnownNumber: number;
  /** Whether it follows the chain live. False while it catches up, or has heard from nobody. */
  readonly synced: boolean;
  readonly peers: number;
  readonly epoch: {
    readonly number: number;
    readonly startMs: number;
    /** The configured length. An epoch lasts longer while the next one's keys are not ready. */
    readonly lengthMs: number;
    readonly chains: number;
    /** The size of the validator set. */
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
  readonly protocol: ProtocolStatus;
  readonly clock: {
    readonly nowMs: number;
    /** How far it is ahead of the median of its peers' clocks. Null if none has told its time. */
    readonly offsetMs: number | null;
  };
  readonly signing: {
    /** Why the node signs nothing, or null. */
    readonly hold: Hold | null;
    /** Whether another process has run with this node's key in the last few seconds. */
    readonly hasRival: boolean;
  };
}

export interface ProtocolStatus {
  /** The version that this epoch runs. */
  readonly version: number;
  /** The highest that governance has approved, if it is later, and the first epoch it could run. */
  readonly coming: { readonly version: number; readonly epoch: number } | null;
  /** The highest that this node runs. */
  readonly highest: number;
  /** Each validator's highest, by its own word. Null if this node has not heard it. */
  readonly validators: readonly { readonly address: Address; readonly highest: number | null }[];
}

/** Even an idle network makes a block a second, so a head this old means that something is wrong. */
export const STALE_HEAD_MS = 30_000;
/** A block's time may lead an honest notary's clock, which may lead ours by as much again. */
const MAX_CHAIN_LEAD_MS = 2 * MAX_CLOCK_LEAD_MS;

/** Undefined if the node's answers are current. */
export function whyNotReady(status: NodeStatus): string | undefined {
  const { head, bestKnownNumber, synced, peers, clock } = status;
  if (peers === 0 && !isWholeNetwork(status)) return 'no peers';
  const badClock = clockFault(status);
  if (badClock) return badClock;
  if (status.signing.hold === 'genesis') return `the network starts ${startOfNetwork(status)}`;
  if (!synced && bestKnownNumber === head.number) return 'no peer has reported its chain yet';
  if (!synced) return `syncing: at block ${head.number} of ${bestKnownNumber}`;
  const ageMs = clock.nowMs - head.timestampMs;
  if (ageMs > STALE_HEAD_MS) return `no new block for ${Math.floor(ageMs / 1000)} s`;
  return undefined;
}

export function isWholeNetwork(status: Pick<NodeStatus, 'inNodeSet' | 'epoch'>): boolean {
  return status.inNodeSet && status.epoch.nodes === 1;
}

/** Which clock is wrong, and by how much. */
export function clockFault({ clock, head }: NodeStatus): string | undefined {
  const { nowMs, offsetMs } = clock;
  if (offsetMs !== null && Math.abs(offsetMs) > MAX_CLOCK_LEAD_MS) {
    const side = offsetMs < 0 ? 'behind' : 'ahead of';
    return `this machine's clock is ${formatDuration(Math.abs(offsetMs))} ${side} its peers' clocks`;
  }
  const leadMs = head.timestampMs - nowMs;
  if (head.number === 0 || leadMs <= MAX_CHAIN_LEAD_MS) return undefined;
  return `the chain's time is ${formatDuration(leadMs)} ahead of this machine's clock`;
}

/** Of a node that is still at block 0. */
export function startOfNetwork({ head, clock }: NodeStatus): string {
  const wait = formatDuration(head.timestampMs - clock.nowMs);
  return `at ${new Date(head.timestampMs).toISOString()}, in ${wait}`;
}
