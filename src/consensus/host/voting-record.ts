import type { Proof } from '../model/proof.js';

const ROUND_BUCKETS = 8;

/** Counts for an operator's metrics, since the node started. No rule reads them. */
export class VotingRecord {
  /** Heights that this node saw decided on a chain where it has a seat. */
  decisions = 0;
  /** Those of them in which it signed no vote. */
  missedVotes = 0;
  /** How many took one round, two, and so on, where a commit quorum shows it. The last has all the rest. */
  readonly rounds = Array<number>(ROUND_BUCKETS).fill(0);

  count(proof: Proof, hasVoted: boolean): void {
    this.decisions++;
    if (!hasVoted) this.missedVotes++;
    if (proof.type !== 'commits') return;
    const bucket = Math.min(proof.certificate.round, ROUND_BUCKETS) - 1;
    this.rounds[bucket] = (this.rounds[bucket] ?? 0) + 1;
  }
}
