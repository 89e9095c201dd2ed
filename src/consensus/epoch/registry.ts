import type { Address } from '../../encoding/hex.js';
import type { Config, NodeIdentity } from '../model/epoch.js';
import type { Evidence } from '../model/statement.js';

/** What the chain saw of one node during an epoch. */
export interface Participation {
  readonly node: Address;
  /** Whether it answered the roll call. */
  readonly present: boolean;
  /** Its weight in the epoch's rewards. */
  readonly points: number;
  /** The highest protocol version that it runs, if its answer said. Those of version 1 do not. */
  readonly version?: number;
}

export interface EpochOpening {
  readonly epoch: number;
  /** The version that this epoch runs. One that is approved may still be waiting for a quorum. */
  readonly protocolVersion: number;
  /** Everyone on a committee of this epoch: their deposits stay locked. */
  readonly onDuty: readonly Address[];
  /** The members of each distinct committee of this epoch. */
  readonly committees: readonly (readonly Address[])[];
  /** Of the epoch before. Empty for epoch 0. */
  readonly participation: readonly Participation[];
}

/** What the next epoch is made from. */
export interface Snapshot {
  /** The active nodes and the newcomers. */
  readonly nodes: readonly NodeIdentity[];
  /**
   * Those of `nodes` that are not active yet, and join the election only by answering its roll
   * call. Version 1's contracts make no such difference, and must leave this out.
   */
  readonly newcomers?: readonly Address[];
  /** As approved by governance. */
  readonly config: Config;
}

/** The system contracts, as the epoch ledger uses them. No call may fail because of a user. */
export interface Registry {
  /** Runs in an epoch's first block, before its transactions: pays, jails, and reads the set. */
  openEpoch(opening: EpochOpening): Promise<Snapshot>;
  /** Does nothing if the signer is unknown, or if the evidence adds nothing to what is known. */
  slash(evidence: Evidence): Promise<void>;
}
