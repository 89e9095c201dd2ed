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
}

export interface EpochOpening {
  readonly epoch: number;
  /** Everyone on a committee of this epoch: their deposits stay locked. */
  readonly onDuty: readonly Address[];
  /** Of the epoch before. Empty for epoch 0. */
  readonly participation: readonly Participation[];
}

/** What the next epoch is made from. */
export interface Snapshot {
  readonly nodes: readonly NodeIdentity[];
  readonly config: Config;
}

/** The system contracts, as the epoch ledger uses them. No call may fail because of a user. */
export interface Registry {
  /** Runs in an epoch's first block, before its transactions: pays, jails, and reads the set. */
  openEpoch(opening: EpochOpening): Promise<Snapshot>;
  /** Does nothing if the signer is unknown or slashed already. */
  slash(evidence: Evidence): Promise<void>;
}
