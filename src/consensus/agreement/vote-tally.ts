import { quorum } from '../model/quorum.js';
import { SKIP, type Certificate, type Phase, type Vote } from '../model/vote.js';

/** Single votes count in this many rounds around our own. Beyond them, only certificates do. */
const ROUND_WINDOW = 4;

/** The votes of one height: each notary's first, in each phase of each round. */
export class VoteTally {
  private readonly rounds = new Map<number, Record<Phase, Map<number, Vote>>>();
  private center = 1;

  constructor(private readonly size: number) {}

  covers(round: number): boolean {
    return Math.abs(round - this.center) <= ROUND_WINDOW;
  }

  moveTo(round: number): void {
    this.center = round;
    for (const kept of this.rounds.keys()) if (!this.covers(kept)) this.rounds.delete(kept);
  }

  get(phase: Phase, round: number, voter: number): Vote | undefined {
    return this.rounds.get(round)?.[phase].get(voter);
  }

  /** Counts a vote, and gives the certificate that it completes. */
  add(vote: Vote): Certificate | undefined {
    const { phase, round, voter, value } = vote;
    if (!this.covers(round) || this.get(phase, round, voter)) return undefined;
    const phases = this.rounds.get(round) ?? {
      precommit: new Map<number, Vote>(),
      commit: new Map<number, Vote>(),
    };
    this.rounds.set(round, phases);

    const all = [...phases[phase].set(voter, vote).values()];
    const alike = all.filter((other) => other.value === value);
    const needed = quorum(this.size);
    if (value !== SKIP && alike.length === needed) return { phase, round, ballots: alike };
    if (phase === 'commit' && all.length === needed) return { phase, round, ballots: all };
    return undefined;
  }
}
