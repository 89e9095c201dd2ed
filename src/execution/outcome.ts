import type { FullDelivery } from '../consensus/model/seal.js';
import type { Address, Hash } from '../encoding/hex.js';

export interface ExecutionJob extends FullDelivery {
  /** Beside each body, its sender if this node's pool has already recovered it. */
  readonly senders: readonly (Address | undefined)[];
}

/** What one block did, reported once it is on disk. */
export interface Outcome {
  readonly number: number;
  readonly hash: Hash;
  readonly nextBaseFee: bigint;
  /** The block's transactions, in order. */
  readonly executed: readonly Hash[];
  /** Can never run. */
  readonly dropped: readonly { readonly hash: Hash; readonly reason: string }[];
  /** The carry-over queue had no room or patience for these: a pool may propose them again. */
  readonly released: readonly Hash[];
  /** Accounts whose nonce changed or whose balance fell. */
  readonly debited: readonly Address[];
  /** Transactions in the carry-over queue, or callbacks, wait only for another block. */
  readonly backlog: boolean;
  /** The block was full of gas that was paid for, and still left transactions waiting for room. */
  readonly congested: boolean;
  /** The parts of the epoch ledger that changed, as `ledgerChanges` gives them. */
  readonly ledgerChanges: ReadonlyMap<string, Uint8Array>;
}
