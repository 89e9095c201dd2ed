/**
 * The rounds of Byzantine agreement for one height of one chain: Algorithm 1 of the paper (§3.2),
 * from step 2 on. It knows values only as hashes, and trusts its caller to have checked signatures.
 *
 * It departs from the paper in these ways, each explained in docs/design/protocol.md:
 * - A quorum is ⌊2n/3⌋+1.
 * - Being locked on ⊥ is not being unlocked.
 * - Timers are upper bounds that grow with the round. A step is taken as soon as it can be.
 * - A notary commits once a round, only in its current round, and before it leaves on a mixed quorum.
 * - From round t+2, notaries follow a rotating coordinator when that is safe.
 */
import type { Hash } from '../../encoding/hex.js';
import type { Clock } from '../host/clock.js';
import { maxFaulty } from '../model/quorum.js';
import {
  certifiedBlock,
  SKIP,
  type Certificate,
  type RoundState,
  type Phase,
  type Vote,
} from '../model/vote.js';
import { VoteTally } from './vote-tally.js';

const MAX_TIMEOUT_FACTOR = 8;

export interface AgreementHost {
  readonly size: number;
  readonly self: number;
  readonly lambdaMs: number;
  readonly clock: Clock;
  /** Whether a quorum has proposed or passed. Until then, no timer runs. */
  quorumHeard(): boolean;
  /** The leader's block, if waiting could not give a better one. */
  settledLeader(): Hash | undefined;
  /** The best block that is whole and valid now, or ⊥. */
  bestAvailable(): Hash;
  isAvailable(value: Hash): boolean;
  /** Signs a vote and sends it, after the block it names is on disk. */
  cast(phase: Phase, round: number, value: Hash): Vote;
  relay(certificate: Certificate): void;
  remember(memory: RoundState): void;
}

export class Agreement {
  round: number;
  /** A commit quorum for one block. */
  decision: Certificate | undefined;
  readonly tally: VoteTally;

  /** The highest round in which each value had a pre-commit quorum. */
  private readonly certifiedIn = new Map<Hash, number>();
  /** The last round in which this notary may have committed a block, or 0. */
  private boundSince: number;
  private mixedCommits: Certificate | undefined;
  private stepBeganMs: number | undefined;

  constructor(
    private readonly host: AgreementHost,
    readonly memory: RoundState = {},
  ) {
    const { precommit, commit, lock, exit } = memory;
    const rounds = [precommit?.round, commit?.round, lock?.round, (exit?.round ?? 0) + 1];
    this.round = Math.max(...rounds.map((round) => round ?? 0));
    this.boundSince = lock?.round ?? 0;
    this.tally = new VoteTally(host.size);
    this.tally.moveTo(this.round);
    if (lock) this.addCertificate(lock);
    for (const vote of [precommit, commit]) if (vote) this.addVote(vote);
  }

  /** Whether a quorum is known to have voted for a block. */
  isCertified(block: Hash): boolean {
    return (
      this.certifiedIn.has(block) || (!!this.decision && certifiedBlock(this.decision) === block)
    );
  }

  /** Whether a certificate would change anything, and so is worth verifying. */
  isNews(certificate: Certificate): boolean {
    const { phase, round } = certificate;
    const block = certifiedBlock(certificate);
    if (this.decision) return false;
    if (phase === 'precommit') return !block || round > (this.certifiedIn.get(block) ?? 0);
    return !!block || round > this.round || (round === this.round && !this.mixedCommits);
  }

  addVote(vote: Vote): void {
    const certificate = this.tally.add(vote);
    if (certificate) this.addCertificate(certificate);
  }

  addCertificate(certificate: Certificate): void {
    const { phase, round } = certificate;
    const block = certifiedBlock(certificate);
    if (phase === 'precommit') {
      if (block) this.lockOn(block, certificate);
    } else if (block) {
      this.decision ??= certificate;
    } else if (round > this.round) {
      this.leave(certificate); // Forward condition 3, for a laggard.
    } else if (round === this.round) {
      this.mixedCommits = certificate;
    }
  }

  /** Takes every step that is due. */
  step(): void {
    while (!this.decision && (this.precommit() || this.commit() || this.forward()));
  }

  /** Step 2. */
  private precommit(): boolean {
    if (this.memory.precommit?.round === this.round) return false;
    const value = this.choose();
    if (value === undefined) return false;
    const { steadyMs } = this.host.clock;
    // Others may wait out the first timer for a proposer. A SKIP before they vote spoils the round.
    const isEarly = this.round === 1 && !this.mixedCommits;
    const timerEndMs = isEarly ? (this.stepBeganMs ?? steadyMs) + this.timeoutMs : steadyMs;
    this.stepBeganMs = Math.max(steadyMs, timerEndMs);
    this.cast('precommit', value);
    return true;
  }

  /** Step 3. Only after step 2, and never for a round already left, which could fork. */
  private commit(): boolean {
    const { precommit, commit, lock } = this.memory;
    if (precommit?.round !== this.round || commit?.round === this.round) return false;
    const block = lock?.round === this.round ? certifiedBlock(lock) : undefined;
    if (!block && !this.waited(1)) return false;
    if (block) this.boundSince = this.round;
    this.cast('commit', block ?? SKIP);
    return true;
  }

  /** Step 4, forward condition 3. Leaving before our own commit lets one early SKIP spoil a round. */
  private forward(): boolean {
    if (!this.mixedCommits || this.memory.commit?.round !== this.round) return false;
    this.leave(this.mixedCommits);
    return true;
  }

  private choose(): Hash | undefined {
    const { host, round } = this;
    const { lock } = this.memory;
    const locked = lock && certifiedBlock(lock);
    if (lock?.round === round) return locked;
    const preferred = (): Hash => locked ?? host.bestAvailable();

    if (round === 1) {
      if (this.mixedCommits) return preferred();
      if (!host.quorumHeard()) return undefined;
      return host.settledLeader() ?? (this.waited(1) ? preferred() : undefined);
    }
    if (round < maxFaulty(host.size) + 2) return preferred();

    // The paper's bound has passed, so someone is showing quorums to a few notaries at a time to
    // keep their locks apart. One notary collects the locks, and the others take its word.
    const coordinator = round % host.size;
    if (coordinator === host.self) return this.waited(1) ? preferred() : undefined;
    const advice = this.tally.get('precommit', round, coordinator)?.value;
    if (advice && this.mayFollow(advice)) return advice;
    return this.waited(2) ? preferred() : undefined;
  }

  /** A block that we committed may be decided. Only a quorum since then shows that it is not. */
  private mayFollow(value: Hash): boolean {
    const certifiedIn = this.certifiedIn.get(value);
    if (certifiedIn !== undefined) return certifiedIn >= this.boundSince;
    return this.boundSince === 0 && this.host.isAvailable(value);
  }

  /** Conditions 1 and 2. */
  private lockOn(block: Hash, certificate: Certificate): void {
    const { round } = certificate;
    this.certifiedIn.set(block, Math.max(round, this.certifiedIn.get(block) ?? 0));
    if (round <= (this.memory.lock?.round ?? 0)) return;
    this.update({ lock: certificate });
    if (round > this.round) this.enter(round);
    else if (round < this.round) this.host.relay(certificate);
  }

  private leave(commits: Certificate): void {
    this.update({ exit: commits });
    // The lock goes first, since the commits make their receiver vote.
    if (this.memory.lock) this.host.relay(this.memory.lock);
    this.host.relay(commits);
    this.enter(commits.round + 1);
  }

  private enter(round: number): void {
    this.round = round;
    this.tally.moveTo(round);
    this.mixedCommits = undefined;
    this.stepBeganMs = undefined;
  }

  private cast(phase: Phase, value: Hash): void {
    const vote = this.host.cast(phase, this.round, value);
    this.update({ [phase]: vote });
    this.addVote(vote);
  }

  private update(change: RoundState): void {
    this.host.remember(Object.assign(this.memory, change));
  }

  /** Whether this step has lasted so many timeouts. */
  private waited(timeouts: number): boolean {
    const { clock } = this.host;
    this.stepBeganMs ??= clock.steadyMs;
    return clock.reached(this.stepBeganMs + timeouts * this.timeoutMs);
  }

  private get timeoutMs(): number {
    return 2 * this.host.lambdaMs * Math.min(this.round, MAX_TIMEOUT_FACTOR);
  }
}
