/**
 * Keeps a node from signing while its key may be at work elsewhere, or may have signed what its vote
 * log lacks. docs/design/network.md has the argument.
 *
 *     claiming → signing     most of each of its committees has answered, and knows of no other run
 *     claiming → doubting    news of another run
 *     signing  → claiming    most of a committee has not answered for a while
 *     signing  → doubting    news of another run that signs
 *     doubting → claiming    no more news, and every chain has moved on
 */
import type { Ledger } from '../../consensus/epoch/ledger.js';
import type { Delivery } from '../../consensus/model/delivery.js';
import type { Committee } from '../../consensus/model/epoch.js';
import { quorum } from '../../consensus/model/quorum.js';
import type { Address } from '../../encoding/hex.js';
import type { RunReport } from '../peers/greeting.js';
import { RUN_SILENCE_MS } from '../peers/run-book.js';
import { isMember } from '../replica/neighbours.js';
import type { Timers } from '../replica/ports.js';
import { Doubt, QUIET_MS } from './doubt.js';
import type { Hold } from './hold.js';
import type { RunLog } from './run-log.js';

/** A head this recent is of the epoch that the network is in. */
const RECENT_HEAD_MS = 30_000;
/** A run that is paused or cut off gives up signing before another could take it for dead. */
const LEASE_MS = QUIET_MS - 2000;
/** A signing run's report from this long before a wait began is of a run that the wait already covers. */
const OLD_REPORT_MS = 60_000;
/** A mark never falls, so peers with wrong clocks must not be able to raise it without limit. */
const MAX_CORRECTION_MS = 86_400_000;

export interface GuardOptions {
  readonly self: Address;
  readonly genesisTimeMs: number;
  /** The operator's word that it is safe to sign on a chain that has stopped at this block. */
  readonly signAtBlock: number | undefined;
  readonly runLog: RunLog;
  readonly timers: Pick<Timers, 'now'>;
  readonly head: () => { readonly number: number; readonly ledger: Ledger };
  /** The last block of a connected peer, by its own word. */
  readonly headOf: (peer: Address) => number | undefined;
  /** How far this machine's clock is ahead of its peers'. */
  readonly clockOffsetMs: () => number | undefined;
  readonly setSigning: (on: boolean) => void;
  /** The run log has a new report, which peers must hear. */
  readonly onReport: () => void;
  readonly onFault: (error: unknown) => void;
}

type Phase =
  | { readonly name: 'doubting'; readonly doubt: Doubt; readonly hold: Hold }
  /** Only answers to a report with this mark or a later one count. Infinite until it is on disk. */
  | { readonly name: 'claiming'; markMs: number }
  | { readonly name: 'signing' };

interface Answer {
  /** Of the latest report that the peer has answered. */
  markMs: number;
  /** When that report was made, on the steady clock. */
  reportedAtMs: number;
  /** Where its chain was when this run first heard of it. */
  head: number | undefined;
}

export class SigningGuard {
  #phase: Phase = { name: 'claiming', markMs: Infinity };
  readonly #answers = new Map<Address, Answer>();
  /** On the steady clock. */
  #rivalSeenAtMs = -Infinity;
  #advancedAtMs = -Infinity;
  #waitingSinceMs = -Infinity;
  #hasHadNews = false;

  constructor(private readonly options: GuardOptions) {}

  /** Undefined while the node signs. */
  get hold(): Hold | undefined {
    const phase = this.#phase;
    if (phase.name === 'signing') return undefined;
    if (phase.name === 'doubting') return this.hasRival ? 'keyInUse' : phase.hold;
    return this.#awaitsGenesis() ? 'genesis' : 'peers';
  }

  /** Whether another process has run with this key in the last few seconds. */
  get hasRival(): boolean {
    return this.options.timers.now().steadyMs - this.#rivalSeenAtMs < RUN_SILENCE_MS;
  }

  /** Resolves once the first report is on disk. */
  async start(): Promise<void> {
    this.options.setSigning(false);
    await (this.options.runLog.wasWhole ? this.#claim() : this.#doubt('voteLogMissing'));
  }

  /** At each round of greetings. */
  renew(): void {
    const { name } = this.#phase;
    if (name === 'doubting') this.options.onReport();
    else this.#publish(this.#advance(name === 'signing'));
  }

  onAnswer(peer: Address, sent: RunReport, otherRuns: readonly RunReport[]): void {
    const { runLog } = this.options;
    const news = runLog.takeNews(otherRuns);
    if (news.length > 0) this.#onNews(news);
    const { markMs = 0, head } = this.#answers.get(peer) ?? {};
    const reportedAtMs = this.#advancedAtMs - (runLog.report.markMs - sent.markMs);
    if (sent.markMs >= markMs) this.#answers.set(peer, { markMs: sent.markMs, reportedAtMs, head });
    if (this.#phase.name !== 'signing') this.review();
  }

  /** The delivery's block is executed. */
  onBlock(delivery: Delivery): void {
    if (this.#phase.name === 'doubting') {
      const { steadyMs } = this.options.timers.now();
      if (this.#phase.doubt.observe(delivery, steadyMs, this.#networkBaseMs())) {
        this.#rivalSeenAtMs = steadyMs;
        this.#hasHadNews = true;
      }
    }
    this.review();
  }

  /** Whether the node still needs this peer's answer in order to sign. */
  awaits(peer: Address): boolean {
    const phase = this.#phase;
    const neededMs = phase.name === 'claiming' ? phase.markMs : 0;
    return phase.name !== 'signing' && (this.#answers.get(peer)?.markMs ?? -1) < neededMs;
  }

  /** Moves on if it can. Time and peers' heads change unannounced, so call it at least each second. */
  review(): void {
    const phase = this.#phase;
    this.#updateAnswers();
    if (phase.name === 'signing') {
      if (this.#hasMost((answer) => this.#isRecent(answer))) return;
      this.options.setSigning(false);
      this.#publish(this.#claim());
    } else if (phase.name === 'doubting') {
      if (!this.#isLevelWithPeers()) return;
      if (this.#cannotHaveVoted()) this.#waitingSinceMs = -Infinity;
      else if (!this.#isDispelled(phase.doubt)) return;
      this.#publish(this.#claim());
    } else if (
      phase.markMs < Infinity &&
      !this.#awaitsGenesis() &&
      this.#isLevelWithPeers(phase.markMs)
    ) {
      this.#phase = { name: 'signing' };
      this.options.setSigning(true);
      this.#publish(this.#advance(true));
    }
  }

  /** A peer that has left is forgotten once its answer is too old to count. */
  #updateAnswers(): void {
    for (const [peer, answer] of this.#answers) {
      const head = this.options.headOf(peer);
      const isGone = head === undefined;
      answer.head = isGone || this.#phase.name === 'signing' ? undefined : (answer.head ?? head);
      if (isGone && !this.#isRecent(answer)) this.#answers.delete(peer);
    }
  }

  #isRecent({ reportedAtMs }: Answer): boolean {
    return this.options.timers.now().steadyMs - reportedAtMs < LEASE_MS;
  }

  async #advance(isSigning: boolean): Promise<RunReport> {
    const { steadyMs, wallMs } = this.options.timers.now();
    // On a slow clock its reports would pass for old ones. Only a run that signs has heard from
    // enough peers to know the network's time.
    const behindMs = isSigning ? -(this.options.clockOffsetMs() ?? 0) : 0;
    const markMs = wallMs + Math.max(0, Math.min(behindMs, MAX_CORRECTION_MS));
    const report = await this.options.runLog.advance(markMs, isSigning);
    this.#advancedAtMs = steadyMs;
    return report;
  }

  #onNews(news: readonly RunReport[]): void {
    const { steadyMs } = this.options.timers.now();
    const madeAtMs = Math.max(...news.map(({ markMs }) => markMs)) - this.#networkBaseMs();
    this.#rivalSeenAtMs = Math.max(this.#rivalSeenAtMs, Math.min(madeAtMs, steadyMs));
    const phase = this.#phase;
    // A run that only claims the key hears of this one from the same peers, and gives way.
    if (phase.name === 'signing' && !news.some(({ isSigning }) => isSigning)) return;
    this.#hasHadNews = true;
    // Or one peer could replay old reports one by one, and start the wait again with each.
    const isOld = madeAtMs < this.#waitingSinceMs - OLD_REPORT_MS;
    if (isOld && news.every(({ isSigning }) => isSigning)) return;
    this.#publish(this.#doubt(phase.name === 'doubting' ? phase.hold : 'voteLogStale'));
  }

  async #claim(): Promise<void> {
    const claim = { name: 'claiming' as const, markMs: Infinity };
    this.#phase = claim;
    claim.markMs = (await this.#advance(false)).markMs;
  }

  #doubt(hold: Hold): Promise<unknown> {
    const { self, timers, runLog, setSigning } = this.options;
    const wasDoubting = this.#phase.name === 'doubting';
    this.#waitingSinceMs = timers.now().steadyMs;
    this.#phase = { name: 'doubting', doubt: new Doubt(self, this.#waitingSinceMs), hold };
    setSigning(false);
    return wasDoubting ? Promise.resolve() : runLog.withdraw();
  }

  #publish(saving: Promise<unknown>): void {
    const { runLog, onReport, onFault } = this.options;
    const before = runLog.report;
    saving.then(() => runLog.report === before || onReport(), onFault);
  }

  /** Whether the node has no seat at present, or has one in a network that has yet to make a block. */
  #cannotHaveVoted(): boolean {
    if (this.#hasHadNews) return false;
    const { number, ledger } = this.options.head();
    if (this.#ownCommittees().length > 0) {
      return number === 0 && [...this.#answers.values()].every(({ head }) => !head);
    }
    const networkMs = this.#networkBaseMs() + this.options.timers.now().steadyMs;
    return networkMs - ledger.timeMs < RECENT_HEAD_MS;
  }

  #isDispelled(doubt: Doubt): boolean {
    const { timers, signAtBlock } = this.options;
    const { number, ledger } = this.options.head();
    const [{ steadyMs }, baseMs] = [timers.now(), this.#networkBaseMs()];
    const committees = this.#ownCommittees();
    if (!doubt.isQuiet(steadyMs)) return false;
    // A devnet of under four validators cannot make a block without each of them.
    const isNeeded = committees.some(({ members }) => quorum(members.length) === members.length);
    return isNeeded || number === signAtBlock || doubt.hasEveryChainMovedOn(ledger.epoch, baseMs);
  }

  /** Whether most peers have answered this claim, if it is one, and its chain has reached theirs. */
  #isLevelWithPeers(claimMs?: number): boolean {
    const { number } = this.options.head();
    return this.#hasMost((answer) => {
      const isOfClaim =
        claimMs === undefined || (answer.markMs >= claimMs && this.#isRecent(answer));
      return isOfClaim && answer.head !== undefined && answer.head <= number;
    });
  }

  /**
   * Whether more than half of the others on each of its committees have given such an answer. Any
   * two such halves share a node, which has told one run of the other. Without a seat, one will do.
   */
  #hasMost(counts: (answer: Answer) => boolean): boolean {
    const committees = this.#ownCommittees();
    if (committees.length === 0) return [...this.#answers.values()].some(counts);
    return committees.every(({ members }) => {
      const answers = members.flatMap(({ address }) => this.#answers.get(address) ?? []);
      return members.length === 1 || 2 * answers.filter(counts).length > members.length - 1;
    });
  }

  #ownCommittees(): Committee[] {
    const { committees } = this.options.head().ledger.epoch;
    return committees.filter((committee) => isMember(committee, this.options.self));
  }

  /** Nodes of the first release do not wait, so a chain may have begun before its time. */
  #awaitsGenesis(): boolean {
    const { timers, genesisTimeMs, head } = this.options;
    return head().number === 0 && timers.now().wallMs < genesisTimeMs;
  }

  /** The network's time, less the steady clock. */
  #networkBaseMs(): number {
    const { steadyMs, wallMs } = this.options.timers.now();
    return wallMs - (this.options.clockOffsetMs() ?? 0) - steadyMs;
  }
}
