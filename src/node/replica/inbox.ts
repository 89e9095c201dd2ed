import { decodeMessage, splitPayload, type Message } from '../../consensus/messages.js';
import type { Verdict } from '../../consensus/verdict.js';
import { DecodeError } from '../../encoding/codec.js';
import type { Address } from '../../encoding/hex.js';
import type { Topic } from '../../network/transport.js';
import type { Timers } from './ports.js';
import type { Throttle } from './throttle.js';

/** Gossip does not say who wrote a message, so it carries only those that prove themselves. */
const GOSSIPED: Record<Topic, readonly Message['type'][]> = {
  transactions: ['transactions'],
  progress: ['decided', 'sealed'],
};

/** The reading of one payload, which can pause before each of its messages. */
type Reading = Generator<undefined, Verdict>;

interface Waiting {
  readonly reading: Reading;
  readonly resolve: (verdict: Verdict) => void;
}

/**
 * The one way into a node. It decodes payloads, and makes a peer that has had its share of the
 * thread wait. The transport stops reading from a peer whose payloads wait, so the lines are bounded.
 */
export class Inbox {
  private readonly lines = new Map<Address, Waiting[]>();

  constructor(
    private readonly timers: Timers,
    private readonly throttle: Throttle,
    private readonly handle: (from: Address, message: Message) => Verdict,
  ) {}

  receive(
    from: Address,
    payload: Uint8Array,
    topic: Topic | undefined,
  ): Verdict | Promise<Verdict> {
    const reading = this.read(from, payload, topic);
    const line = this.lines.get(from);
    const verdict = line ? undefined : this.advance(from, reading);
    // Other peers will bring the same gossip, and what none brings is asked for.
    if (verdict || topic) return verdict ?? 'ignore';
    return new Promise((resolve) => {
      if (line) line.push({ reading, resolve });
      else this.hold(from, [{ reading, resolve }]);
    });
  }

  private hold(from: Address, line: Waiting[]): void {
    this.lines.set(from, line);
    this.timers.after(Math.max(1, this.throttle.delayMs(from, this.nowMs)), () => {
      for (let first; (first = line[0]); line.shift()) {
        const verdict = this.advance(from, first.reading);
        if (verdict) first.resolve(verdict);
        else return this.hold(from, line);
      }
      this.lines.delete(from);
    });
  }

  /** Reads for as long as the peer has time left. */
  private advance(from: Address, reading: Reading): Verdict | undefined {
    for (let startMs; this.throttle.delayMs(from, (startMs = this.nowMs)) === 0;) {
      const { value: verdict } = reading.next();
      this.throttle.charge(from, this.nowMs - startMs, startMs);
      if (verdict) return verdict;
    }
    return undefined;
  }

  private *read(from: Address, payload: Uint8Array, topic: Topic | undefined): Reading {
    let verdict: Verdict = 'ignore';
    try {
      for (const [index, encoded] of splitPayload(payload).entries()) {
        if (index > 0) yield;
        const message = decodeMessage(encoded);
        if (topic && (index > 0 || !GOSSIPED[topic].includes(message.type))) return 'reject';
        verdict = this.handle(from, message);
        if (verdict === 'reject') break;
      }
    } catch (error) {
      if (error instanceof DecodeError) return 'reject';
      throw error;
    }
    return verdict;
  }

  private get nowMs(): number {
    return this.timers.now().steadyMs;
  }
}
