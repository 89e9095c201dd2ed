import * as c from '../../encoding/codec.js';
import { at } from '../../util/at.js';
import { HistoryUnavailableError, StateUnavailableError } from '../../storage/chain-store.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { KEY } from '../../storage/keys.js';
import { headerCodec, type SignedSeal } from '../../storage/records.js';
import { NO_BYTES } from '../../storage/state-reader.js';
import { encodeNode } from '../../storage/trie/node.js';
import { findPlace, KEY_NIBBLES, walk } from '../../storage/trie/walk.js';
import { GONE, LATER, offerCodec, PIECE_BYTES } from '../protocol/messages.js';
import type { Answer, Request, WantedNode } from '../protocol/messages.js';
import { pivotCodec } from '../protocol/pivot.js';
import { capturePivot } from './capture-pivot.js';

/** A pivot is offered to all who ask for this long, so that they share the work of making it. */
const OFFER_MS = 10_000;
/** However many ask for a newer one. */
const CAPTURE_INTERVAL_MS = 1000;
/** Older pivots stay for those who are still reading them, within this size. */
const KEPT_PIVOT_BYTES = 64 * 1024 * 1024;
const KEPT_PIVOTS = 16;
/** What RLP adds to an item, at most. */
const ITEM_OVERHEAD_BYTES = 4;

interface Captured {
  readonly number: number;
  readonly encoded: Uint8Array;
  readonly atMs: number;
}

/** Answers from the stored chain. The work for one answer is bounded by its size. */
export class Answerer {
  /** Newest first. */
  private captured: Captured[] = [];

  constructor(
    private readonly store: ChainStore,
    private readonly nowMs: () => number = () => performance.now(),
  ) {}

  answer(request: Request): Answer {
    try {
      return this.answerOrThrow(request);
    } catch (error) {
      const isPruned =
        error instanceof StateUnavailableError || error instanceof HistoryUnavailableError;
      if (isPruned) return GONE;
      throw error;
    }
  }

  private answerOrThrow(request: Request): Answer {
    const { store } = this;
    if ('number' in request && request.number > store.extent().number) return LATER;
    switch (request.type) {
      case 'offer':
        return this.offer(request.atLeast);
      case 'pivot': {
        const found = this.captured.find(({ number }) => number === request.number);
        const { offset } = request;
        return piece(found ? [found.encoded.subarray(offset, offset + PIECE_BYTES)] : []);
      }
      case 'seal':
        return sealAnswer(store.signedSeal(request.number));
      case 'handOver':
        return sealAnswer(store.handOver(request.epoch));
      case 'nodes':
        return piece(this.nodes(request.number, request.wanted));
      case 'code':
        return piece(this.codes(request));
      case 'headers':
        return piece(this.headers(request));
    }
  }

  private offer(atLeast: number): Answer {
    const [last] = this.captured;
    const ageMs = this.nowMs() - (last?.atMs ?? -Infinity);
    const isWanted = !last || last.number < atLeast || ageMs >= OFFER_MS;
    if (isWanted && ageMs >= CAPTURE_INTERVAL_MS && this.store.extent().number >= atLeast) {
      this.capture();
    }
    const [newest] = this.captured;
    if (!newest || newest.number < atLeast) return LATER;
    return piece([c.encode(offerCodec, { number: newest.number, bytes: newest.encoded.length })]);
  }

  private capture(): void {
    const pivot = capturePivot(this.store);
    if (!pivot) return;
    const { number } = at(pivot.headers, 0);
    let bytes = 0;
    const older = this.captured.filter(
      (each) => each.number !== number && (bytes += each.encoded.length) <= KEPT_PIVOT_BYTES,
    );
    const newest = { number, encoded: c.encode(pivotCodec, pivot), atMs: this.nowMs() };
    this.captured = [newest, ...older].slice(0, KEPT_PIVOTS);
  }

  private *nodes(number: number, wanted: readonly WantedNode[]): Generator<Uint8Array[]> {
    const { nodes, rootId } = this.store.trieAt(number);
    for (const { path, whole } of wanted) {
      const top = findPlace(nodes, rootId, path);
      if (!top) return;
      for (const [node, above] of walk(nodes, top)) {
        const key = node.kind === 'leaf' && (above + node.path).slice(-KEY_NIBBLES);
        yield key ? [encodeNode(node), this.store.preimage(key) ?? NO_BYTES] : [encodeNode(node)];
        if (!whole) break;
      }
    }
  }

  private *codes({ hashes }: Extract<Request, { type: 'code' }>): Generator<Uint8Array> {
    for (const hash of hashes) {
      const code = this.store.db.get(KEY.code(hash));
      if (!code) return;
      yield code;
    }
  }

  private *headers(range: Extract<Request, { type: 'headers' }>): Generator<Uint8Array> {
    const lowest = Math.max(1, this.store.firstBlock(), range.number - range.count + 1);
    for (let number = range.number; number >= lowest; number--) {
      yield c.encode(headerCodec, this.store.keptHeader(number));
    }
  }
}

function sealAnswer(seal: SignedSeal | undefined): Answer {
  return piece(seal ? [[seal.message, seal.signature]] : []);
}

/** Takes from the start of the source for as long as there is room. A group is never split. */
function piece(source: Iterable<Uint8Array | Uint8Array[]>): Answer {
  const items: Uint8Array[] = [];
  let bytes = 0;
  for (const group of source) {
    for (const item of Array.isArray(group) ? group : [group]) {
      items.push(item);
      bytes += item.length + ITEM_OVERHEAD_BYTES;
    }
    if (bytes >= PIECE_BYTES) break;
  }
  return items.length > 0 ? { status: 'ok', items } : GONE;
}
