import type { Engine } from '../../consensus/engine.js';
import { MAX_SYNC_DELIVERIES, type Message, type MessageOf } from '../../consensus/messages.js';
import { fullDeliveryCodec, type FullDelivery } from '../../consensus/seal/seal.js';
import type { Verdict } from '../../consensus/verdict.js';
import { decode, DecodeError } from '../../encoding/codec.js';
import type { Address } from '../../encoding/hex.js';
import type { ExecutedChain, Timers } from './ports.js';
import { bundles } from './postbox.js';

const REPLY_BYTES = 2 * 1024 * 1024;
const REPLY_TIMEOUT_MS = 2000;
/** A peer that failed to deliver is asked again only after this, unless no other can. */
const DISTRUST_MS = 30_000;

interface Source {
  /** Its own word, which only the deliveries bear out. */
  head: number;
  askedAtMs: number;
  failedAtMs: number;
  /** The first block of a request that it has not answered. */
  owes: number | undefined;
}

/** Fetches sealed deliveries from peers that are ahead, and serves those that are behind. */
export class Sync {
  private readonly sources = new Map<Address, Source>();
  private awaited: Source | undefined;
  /** One reply, until the engine has taken it all. */
  private reply:
    { source: Source; rest: Uint8Array[]; first?: FullDelivery | undefined } | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly chain: ExecutedChain,
    private readonly timers: Timers,
    private readonly send: (peer: Address, message: Message) => void,
  ) {}

  /** The median of the peers' heads, so that one liar does not move it. */
  get bestKnownNumber(): number {
    const heads = [...this.sources.values()].map(({ head }) => head).sort((a, b) => a - b);
    return Math.max(heads[heads.length >> 1] ?? 0, this.engine.handedNumber);
  }

  /** Whether fetched deliveries wait for execution to make room. */
  get isCatchingUp(): boolean {
    return this.reply !== undefined;
  }

  onStatus(from: Address, { head }: MessageOf<'status'>): void {
    const fresh = { head, askedAtMs: -Infinity, failedAtMs: -Infinity, owes: undefined };
    this.sources.set(from, Object.assign(this.sources.get(from) ?? fresh, { head }));
  }

  onRequest(peer: Address, { from }: MessageOf<'wantDeliveries'>): Verdict {
    if (from === 0) return 'reject';
    const [deliveries = []] = bundles(this.storedFrom(from), MAX_SYNC_DELIVERIES, REPLY_BYTES);
    this.send(peer, { type: 'deliveries', deliveries });
    return 'ignore';
  }

  /** A reply that timed out is still taken, or a slow link could never sync. */
  onReply(from: Address, { deliveries }: MessageOf<'deliveries'>): Verdict {
    const source = this.sources.get(from);
    if (source?.owes === undefined) return 'ignore';
    const first = source.owes;
    source.owes = undefined;
    if (source === this.awaited) this.awaited = undefined;
    if (deliveries.length === 0) {
      this.fail(source);
      source.head = Math.min(source.head, first - 1);
    }
    if (deliveries.length === 0 || this.reply) return 'ignore';
    this.reply = { source, rest: [...deliveries] };
    return this.feed();
  }

  keepOnly(peers: readonly Address[]): void {
    const connected = new Set(peers);
    for (const peer of this.sources.keys()) if (!connected.has(peer)) this.sources.delete(peer);
  }

  /** Offers the engine what has been fetched, for as long as it has room. */
  feed(): Verdict {
    const { reply } = this;
    if (!reply) return 'ignore';
    for (let encoded; (encoded = reply.rest[0]); reply.rest.shift()) {
      const delivery = (reply.first ??= decodeDelivery(encoded));
      const reception = delivery ? this.engine.adopt(delivery) : 'reject';
      if (reception === 'early') return 'ignore';
      if (reception === 'reject') {
        this.discardReply();
        return 'reject';
      }
      reply.first = undefined;
    }
    this.reply = undefined;
    return 'accept';
  }

  /**
   * After the engine's step: asks for more if some peer is ahead. Peers take turns, so that a slow
   * one cannot hold us.
   */
  request(): void {
    const nowMs = this.timers.now().steadyMs;
    // A reply that waits while execution has nothing to do has a gap in it.
    if (this.engine.handedNumber === this.engine.head.number) this.discardReply();
    if (this.reply || (this.awaited && nowMs < this.awaited.askedAtMs + REPLY_TIMEOUT_MS)) return;
    if (this.awaited) this.fail(this.awaited);
    this.awaited = undefined;

    const from = this.engine.handedNumber + 1;
    const rank = ({ askedAtMs, failedAtMs }: Source): number =>
      Math.max(askedAtMs, failedAtMs + DISTRUST_MS, -DISTRUST_MS);
    const ahead = [...this.sources].filter(([, { head }]) => head >= from);
    const [chosen] = ahead.sort(([, a], [, b]) => rank(a) - rank(b));
    if (!chosen) return;
    const [peer, source] = chosen;
    this.awaited = Object.assign(source, { askedAtMs: nowMs, owes: from });
    this.send(peer, { type: 'wantDeliveries', from });
  }

  private discardReply(): void {
    if (this.reply) this.fail(this.reply.source);
    this.reply = undefined;
  }

  private fail(source: Source): void {
    source.failedAtMs = this.timers.now().steadyMs;
  }

  private *storedFrom(first: number): Generator<Uint8Array> {
    for (let number = first; number <= this.engine.head.number; number++) {
      yield this.chain.encodedDelivery(number);
    }
  }
}

function decodeDelivery(encoded: Uint8Array): FullDelivery | undefined {
  try {
    return decode(fullDeliveryCodec, encoded);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
