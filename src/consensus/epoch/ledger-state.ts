import type { Address, Hash } from '../../encoding/hex.js';
import type { Phase, KeyGeneration } from '../dkg/key-generation.js';
import type { Committee, Epoch } from '../model/epoch.js';
import type { Participation, Snapshot } from './registry.js';

/** What an epoch's first block fixes. */
export interface Opening extends Snapshot {
  /** Unknown before that block is sealed, so an answer shows a node that is live and synced. */
  readonly challenge: Hash;
}

/** The making of the next CRS. */
export interface Beacon {
  /** By member of the CRS set. Without a share if the member sent a false one. */
  readonly heard: readonly { readonly member: number; readonly share: Uint8Array | undefined }[];
  readonly nextCrs: Hash | undefined;
}

/** One try at electing the next committees and making their keys. */
export interface Attempt {
  /** The first is 0. */
  readonly number: number;
  readonly phase: Phase;
  /** Left out for their part in a key generation that failed. Only version 1 leaves any out. */
  readonly passedOver: readonly Address[];
  /** Keys that earlier attempts made. */
  readonly keyed: readonly Committee[];
  /** For each seat, an index into `keyed` followed by the ledger's `sessions`. */
  readonly seats: readonly number[];
}

/** A node signed twice in that epoch. */
export interface Fault {
  readonly node: Address;
  readonly epoch: number;
}

/** What is remembered of the epoch before. */
export interface Past {
  readonly participation: readonly Participation[];
  readonly onDuty: readonly Address[];
  readonly convicted: readonly Address[];
  /** Of its last block. Zero before epoch 0. */
  readonly lastRandomness: Hash;
}

/** The agreed state of this epoch and of the making of the next. Plain data, and never mutated. */
export interface Ledger {
  readonly epoch: Epoch;
  /** Frozen once its keys are ready. */
  readonly next: Epoch | undefined;
  /** `next` is set and the epoch's length is reached: each chain's next block is its last. */
  readonly closing: boolean;
  readonly startMs: number;
  /** The consensus time of the latest delivery. */
  readonly timeMs: number;
  /** How much of the current phase's allowance is spent. See deadline.ts. */
  readonly waitedMs: number;
  /** Undefined until the epoch's first block. */
  readonly opening: Opening | undefined;
  /** The node set, and after it the committee members who have left it. */
  readonly roster: readonly Participation[];
  readonly beacon: Beacon;
  readonly attempt: Attempt | undefined;
  /** The attempt's key generations. */
  readonly sessions: readonly KeyGeneration[];
  /** Double signers, proven in this epoch. */
  readonly convicted: readonly Address[];
  /** The proven faults of this epoch and the one before. Version 1 records none. */
  readonly faults: readonly Fault[];
  readonly past: Past;
}

export function hasRunItsLength({ epoch, startMs, timeMs }: Ledger): boolean {
  return timeMs - startMs >= epoch.config.epochMs;
}
