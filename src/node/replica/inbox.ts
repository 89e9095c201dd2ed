import { decodeMessage, splitPayload, type Message } from '../../consensus/model/messages.js';
import type { Verdict } from '../../consensus/model/verdict.js';
import * as c from '../../encoding/codec.js';
import type { Address } from '../../encoding/hex.js';
import type { Topic } from '../../network/transport.js';
import { Alarm } from './alarm.js';
import { PeerQueue, type Reading } from './peer-queue.js';
import type { Timers } from './ports.js';
import type { Throttle } from './throttle.js';

/** Gossip does not say who wrote a message, so it carries only those that prove themselves. */
const TOPIC_OF: Record<Message['type'], Topic | undefined> = {
  proposal: undefined,
  vote: undefined,
  certificate: undefined,
  wantProposal: undefined,
  notarizationShare: undefined,
  decided: 'progress',
  sealShare: undefined,
  sealed: 'progress',
  wantBodies: undefined,
  bodies: undefined,
  status: undefined,
  transactions: 'transactions',
  wantDeliveries: undefined,
  deliveries: undefined,
};
const KNOWN_KINDS = Object.keys(TOPIC_OF).length;

/** Any message, of this release or a later one. */
const envelopeCodec = c.struct<{ kind: number; body: c.Tree }>({
  kind: c.uint32,
  body: { pack: (tree) => tree, unpack: (tree) => tree },
});

/** After this long, a peer's next message waits for the event loop to have had a turn. */
export const SLICE_MS = 20;

/**
 * The one way into a node. It decodes payloads, and makes a peer that has had its share of the
 * thread wait.
 */
export class Inbox {
  /** In the order of their turns. */
  private readonly queues = new Map<Address, PeerQueue>();
  /** What each peer has used of its slice. */
  private readonly usedMs = new Map<Address, number>();
  private readonly alarm: Alarm;

  constructor(
    private readonly timers: Timers,
    private readonly throttle: Throttle,
    private readonly handle: (from: Address, message: Message) => Verdict,
  ) {
    this.alarm = new Alarm(timers, () => this.turn());
  }

  receive(
    from: Address,
    payload: Uint8Array,
    topic: Topic | undefined,
  ): Verdict | Promise<Verdict> {
    const reading = this.read(from, payload, topic);
    const waiting = this.queues.get(from);
    const verdict = waiting ? undefined : this.advance(from, reading);
    if (verdict) return verdict;
    const queue = waiting ?? new PeerQueue();
    this.queues.set(from, queue);
    this.wakeFor(from);
    return queue.join(reading, payload.length, topic !== undefined);
  }

  /** What a departed peer left waiting is let go, or it could come back for more room. */
  keepOnly(peers: readonly Address[]): void {
    const connected = new Set(peers);
    for (const [from, queue] of this.queues) {
      if (connected.has(from)) continue;
      queue.serve(() => 'ignore');
      this.queues.delete(from);
    }
  }

  /** Whoever is served goes to the back, so peers that share an account cannot starve each other. */
  private turn(): void {
    this.usedMs.clear();
    for (const [from, queue] of [...this.queues]) {
      if (this.throttle.delayMs(from, this.nowMs) > 0) continue;
      const isEmpty = queue.serve((reading) => this.advance(from, reading));
      this.queues.delete(from);
      if (!isEmpty) this.queues.set(from, queue);
    }
    for (const from of this.queues.keys()) this.wakeFor(from);
  }

  private wakeFor(from: Address): void {
    const { nowMs } = this;
    this.alarm.ringBy(nowMs + Math.ceil(this.throttle.delayMs(from, nowMs)));
  }

  /** Reads for as long as the peer has time left. */
  private advance(from: Address, reading: Reading): Verdict | undefined {
    for (;;) {
      const [startMs, usedMs] = [this.nowMs, this.usedMs.get(from) ?? 0];
      if (usedMs >= SLICE_MS || this.throttle.delayMs(from, startMs) > 0) return undefined;
      const { value: verdict } = reading.next();
      const spentMs = this.nowMs - startMs;
      if (spentMs > 0) {
        this.throttle.charge(from, spentMs, startMs);
        this.usedMs.set(from, usedMs + spentMs);
        this.alarm.ringSoon();
      }
      if (verdict) return verdict;
    }
  }

  private *read(from: Address, payload: Uint8Array, topic: Topic | undefined): Reading {
    let verdict: Verdict = 'ignore';
    try {
      for (const [index, encoded] of splitPayload(payload).entries()) {
        if (index > 0) yield;
        const message = decodeIfKnown(encoded);
        if (topic && (index > 0 || (message && TOPIC_OF[message.type] !== topic))) return 'reject';
        if (!message) continue;
        verdict = this.handle(from, message);
        if (verdict === 'reject') break;
      }
    } catch (error) {
      if (error instanceof c.DecodeError) return 'reject';
      throw error;
    }
    return verdict;
  }

  private get nowMs(): number {
    return this.timers.now().steadyMs;
  }
}

/** Undefined for a kind of message that a later release has added. Its sender is not at fault. */
function decodeIfKnown(encoded: Uint8Array): Message | undefined {
  try {
    return decodeMessage(encoded);
  } catch (error) {
    const isUnknown =
      error instanceof c.DecodeError && c.decode(envelopeCodec, encoded).kind >= KNOWN_KINDS;
    if (isUnknown) return undefined;
    throw error;
  }
}
