import type { Engine } from '../../consensus/engine/engine.js';
import {
  MAX_SYNC_DELIVERIES,
  type Message,
  type MessageOf,
} from '../../consensus/model/messages.js';
import { fullDeliveryCodec, type FullDelivery } from '../../consensus/model/seal.js';
import type { Verdict } from '../../consensus/model/verdict.js';
import { decode, DecodeError } from '../../encoding/codec.js';
import type { Address } from '../../encoding/hex.js';
import { bundles } from './bundles.js';
import type { ExecutedChain, KnownSeals, Timers } from './ports.js';
import { REPLY_TIMEOUT_MS, Sources, type Source } from './sources.js';

const REPLY_BYTES = 2 * 1024 * 1024;
const MAX_PATIENCE_MS = 16 * REPLY_TIMEOUT_MS;

/** One reply, until the engine has taken it all. */
interface Reply {
  readonly source: Source;
  readonly speed: number;
  readonly rest: Uint8Array[];
  /** The number that `rest[0]` must have, and that item once it is decoded. */
  number: number;
  first?: FullDelivery | undefined;
}

/** Fetches sealed deliveries from peers that are ahead, and serves those that are behind. */
export class Sync {
  readonly sources = new Sources();
  private awaited: Source | undefined;
  private reply: Reply | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly chain: ExecutedChain,
    private readonly timers: Timers,
    private readonly send: (peer: Address, message: Message) => void,
    readonly trueSeals?: KnownSeals,
  ) {}

  /** Until it is past its checkpoint, a node takes blocks only from here. */
  get isBelowCheckpoint(): boolean {
    return this.engine.head.number < (this.trueSeals?.until ?? 0);
  }

  answer({ from }: MessageOf<'wantDeliveries'>): Message {
    const [deliveries = []] = bundles(this.storedFrom(from), MAX_SYNC_DELIVERIES, REPLY_BYTES);
    return { type: 'deliveries', deliveries };
  }

  /** A reply that timed out is still taken, or a slow link could never sync. */
  onReply(from: Address, { deliveries }: MessageOf<'deliveries'>): Verdict {
    const source = this.sources.get(from);
    if (source?.owes === undefined) return 'ignore';
    const number = source.owes;
    const first = deliveries[0] && decodeDelivery(deliveries[0]);
    if (first && first.delivery.number < number) {
      // It answers a request that was made twice, so the link is slow rather than lossy.
      source.patienceMs = Math.min(2 * source.patienceMs, MAX_PATIENCE_MS);
      return 'ignore';
    }
    source.owes = undefined;
    if (source === this.awaited) this.awaited = undefined;
    if (deliveries.length === 0) source.head = Math.min(source.head, number - 1);
    if (deliveries.length === 0 || this.reply) return 'ignore';

    const speed = deliveries.length / (1 + this.timers.now().steadyMs - source.turnAtMs);
    this.reply = { source, speed, number, first, rest: [...deliveries] };
    return this.feed();
  }

  /** Offers the engine what has been fetched, for as long as it has room. */
  feed(): Verdict {
    const { reply } = this;
    if (!reply) return 'ignore';
    for (let encoded; (encoded = reply.rest[0]); reply.rest.shift(), reply.number++) {
      const full = (reply.first ??= decodeDelivery(encoded));
      const fits = full?.delivery.number === reply.number && this.trueSeals?.admits(full) !== false;
      const reception = fits ? this.engine.adopt(full) : 'reject';
      if (reception === 'early') return 'ignore';
      if (reception === 'reject') {
        this.reply = undefined;
        return 'reject';
      }
      reply.first = undefined;
    }
    reply.source.speed = reply.speed;
    this.reply = undefined;
    return 'accept';
  }

  /** After the engine's step: asks for more if some peer is ahead. */
  request(): void {
    if (this.trueSeals?.isReady === false) return;
    const { engine, awaited } = this;
    const nowMs = this.timers.now().steadyMs;
    // A reply that waits while execution has nothing to do is of an epoch that will not come.
    if (engine.handedNumber === engine.head.number) this.reply = undefined;
    if (this.reply || (awaited && nowMs < awaited.turnAtMs + REPLY_TIMEOUT_MS)) return;

    const from = engine.handedNumber + 1;
    this.awaited = this.sources.choose(from, nowMs);
    if (!this.awaited) return;
    Object.assign(this.awaited, { turnAtMs: nowMs, owes: from, speed: 0 });
    this.send(this.awaited.peer, { type: 'wantDeliveries', from });
  }

  private *storedFrom(first: number): Generator<Uint8Array> {
    for (let number = Math.max(1, first); number <= this.engine.head.number; number++) {
      const encoded = this.chain.encodedDelivery(number);
      if (!encoded) return;
      yield encoded;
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
