import type { Hash } from '../../encoding/hex.js';
import type { KeyGeneration } from '../dkg/key-generation.js';
import type { Epoch, NodeIdentity } from '../model/epoch.js';
import { MIN_COMMITTEE_SIZE } from '../model/limits.js';
import type { Attempt, Ledger, Opening } from './ledger-state.js';

/** What the next epoch is made from, once all of it is known. */
export interface Ballot extends Opening {
  readonly crs: Hash;
}

/** Who is asked to make the next epoch's keys. */
export interface Slate extends Pick<Attempt, 'passedOver'> {
  readonly bySeat: readonly (readonly NodeIdentity[])[];
}

/** The choices in an election that differ between protocol versions. */
export interface Election {
  /** Asked after each delivery from when the next CRS is known, until it stops waiting. */
  elect(ledger: Ledger, ballot: Ballot): Slate | 'wait' | 'carry on';
  /** Asked when some of an attempt's key generations have failed. */
  retry(
    ledger: Ledger,
    attempt: Attempt,
    ballot: Ballot,
    failed: readonly KeyGeneration[],
  ): Slate | 'carry on';
}

/** Only a development network, which started with fewer than four nodes, may elect from fewer. */
export function fewestElectable({ committees }: Epoch, nodeCount: number): number {
  const smallest = Math.min(...committees.map(({ members }) => members.length));
  if (smallest >= MIN_COMMITTEE_SIZE) return MIN_COMMITTEE_SIZE;
  return Math.max(Math.min(smallest, nodeCount), 1);
}
