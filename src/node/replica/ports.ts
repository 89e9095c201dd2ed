/** What a replica needs of the world. A real node and the simulator differ only in these. */
import type { Instant } from '../../consensus/host/clock.js';
import type { Room, UserMempool } from '../../consensus/host/mempool.js';
import type { Write } from '../../consensus/host/outbox.js';
import type { SealedDelivery } from '../../consensus/model/seal.js';
import type { Verdict } from '../../consensus/model/verdict.js';
import type { Address, Hash } from '../../encoding/hex.js';
import type { ExecutionJob, Outcome } from '../../execution/outcome.js';

export interface Timers {
  now(): Instant;
  /** With no delay, it runs once the input already at hand is read. Returns how to cancel it. */
  after(delayMs: number, callback: () => void): () => void;
}

/** The one record of the vote log that is not the engine's. */
export const RUN_KEY = 'run';

export interface VoteLogStore {
  /** What it held when it was opened. */
  readonly stored: Iterable<readonly [string, Uint8Array]>;
  /** All or nothing, and synced to disk when it resolves. */
  write(writes: readonly Write[]): Promise<void>;
}

export interface ExecutedChain {
  /** Resolves, in the order of the calls, once the block is on disk. */
  execute(job: ExecutionJob): Promise<Outcome>;
  hashOf(number: number): Hash;
  sealedDelivery(number: number): SealedDelivery;
  /** A FullDelivery. Undefined if it is older than the node's history. */
  encodedDelivery(number: number): Uint8Array | undefined;
}

/** For a node that starts below its checkpoint, and must not believe the keys of those blocks. */
export interface KnownSeals {
  /** The checkpoint's block. */
  readonly until: number;
  /** Whether `admits` can answer yet. */
  readonly isReady: boolean;
  admits(sealed: SealedDelivery): boolean;
}

export interface UserPool extends UserMempool {
  /** Says which transactions are about to be added. Call the result when they have been. */
  expect(raws: readonly Uint8Array[]): () => void;
  addGossip(raw: Uint8Array): Verdict;
  senderOf(hash: Hash): Address | undefined;
  applyOutcome(outcome: Outcome): void;
  /** Transactions that could be proposed now, and could at the call before. */
  waiting(room: Room): Uint8Array[];
}
