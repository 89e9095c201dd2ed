import { Agreement } from '../../../src/consensus/agreement/agreement.js';
import { Clock } from '../../../src/consensus/host/clock.js';
import { certifiedBlock, SKIP } from '../../../src/consensus/model/vote.js';

export const LAMBDA_MS = 100;
export { SKIP };

/** One notary's rounds, with names for hashes and no signatures. A test plays everybody else. */
export class Seat {
  readonly clock = new Clock();
  /** What it has sent, as in `precommit 1 X`. */
  readonly said: string[] = [];
  readonly outbox = [];
  /** The best block that it holds, and whether it has heard everyone. */
  best = '⊥';
  settled = false;
  heardQuorum = true;
  agreement: Agreement;
  private stored = {};

  constructor(
    readonly self = 0,
    readonly size = 4,
  ) {
    this.restart();
  }

  get decided() {
    return this.agreement.decision && certifiedBlock(this.agreement.decision);
  }

  get last(): string {
    return this.said.at(-1);
  }

  restart(): this {
    const { self, size, clock } = this;
    this.agreement = new Agreement(
      {
        self,
        size,
        clock,
        lambdaMs: LAMBDA_MS,
        quorumHeard: () => this.heardQuorum,
        settledLeader: () => (this.settled ? this.best : undefined),
        bestAvailable: () => this.best,
        isAvailable: () => true,
        remember: (memory) => (this.stored = { ...memory }),
        relay: (certificate) => this.outbox.push(certificate),
        cast: (phase, round, value) => {
          this.said.push(`${phase} ${round} ${value === SKIP ? 'SKIP' : value}`);
          this.outbox.push({ phase, round, value, voter: self });
          return this.outbox.at(-1);
        },
      },
      { ...this.stored },
    );
    return this;
  }

  leads(block: string): this {
    this.best = block;
    this.settled = true;
    return this.wait(0);
  }

  hears(phase: string, round: number, value: string, ...voters: number[]): this {
    for (const voter of voters) this.agreement.addVote({ phase, round, value, voter });
    return this.wait(0);
  }

  /** A quorum that reaches it whole, whatever single votes it has seen. */
  isShown(phase: string, round: number, value: string): this {
    const ballots = [1, 2, 3].map((voter) => ({ voter, value }));
    this.agreement.addCertificate({ phase, round, ballots });
    return this.wait(0);
  }

  wait(ms: number): this {
    this.agreement.step();
    this.clock.set({ steadyMs: this.clock.steadyMs + ms, wallMs: 0 });
    this.agreement.step();
    return this;
  }
}
