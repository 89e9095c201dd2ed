/** What a joining node asks of its peers. docs/design/storage.md says how each answer is checked. */
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import type { RequestProtocol } from '../../network/requests.js';
import { KEY_NIBBLES } from '../../storage/trie/walk.js';

/** An answer stops at the first item that takes it past this size. */
export const PIECE_BYTES = 512 * 1024;
/** The most subtries, codes or headers in one request. */
export const MAX_WANTS = 1024;

export const SNAPSHOT_PROTOCOL: RequestProtocol = {
  name: 'snapshot',
  maxRequestBytes: 160 * MAX_WANTS,
  maxResponseBytes: 2 * PIECE_BYTES,
  timeoutMs: 10_000,
  maxConcurrent: 4,
};

export interface WantedNode {
  /** The nibbles that lead to it. Past an account's KEY_NIBBLES, they go on in its storage trie. */
  readonly path: string;
  /** With all that is under it, in pre-order. */
  readonly whole: boolean;
}

export type Request =
  /** A pivot at this block or a later one. The answer is one Offer. */
  | { readonly type: 'offer'; readonly atLeast: number }
  /** The next bytes of a pivot that was offered. */
  | { readonly type: 'pivot'; readonly number: number; readonly offset: number }
  /** This and the next are answered with a seal's message and its signature. */
  | { readonly type: 'seal'; readonly number: number }
  | { readonly type: 'handOver'; readonly epoch: number }
  /** Trie nodes in Ethereum's encoding. After each leaf comes its address or slot, or no bytes. */
  | { readonly type: 'nodes'; readonly number: number; readonly wanted: readonly WantedNode[] }
  | { readonly type: 'code'; readonly hashes: readonly Hash[] }
  /** Headers from this block downwards. */
  | { readonly type: 'headers'; readonly number: number; readonly count: number };

const pathCodec = c.mapped(
  c.bytes(2 * KEY_NIBBLES),
  (bytes) => {
    const path = Buffer.from(bytes).toString('latin1');
    if (/^[0-9a-f]*$/.test(path)) return path;
    throw new c.DecodeError('a path holds something other than nibbles');
  },
  (path) => Buffer.from(path, 'latin1'),
);

export const requestCodec = c.union<Request>({
  offer: { atLeast: c.uint },
  pivot: { number: c.uint, offset: c.uint },
  seal: { number: c.uint },
  handOver: { epoch: c.uint },
  nodes: {
    number: c.uint,
    wanted: c.list(c.struct<WantedNode>({ path: pathCodec, whole: c.bool }), MAX_WANTS),
  },
  code: { hashes: c.hashes(MAX_WANTS) },
  headers: { number: c.uint, count: c.uintUpTo(MAX_WANTS) },
});

export interface Answer {
  /** `later`: the peer is busy or not that far yet. `gone`: it has pruned that, or never had it. */
  readonly status: 'ok' | 'later' | 'gone';
  /** The beginning of what was asked for, in the order asked. */
  readonly items: readonly Uint8Array[];
}

export const answerCodec = c.struct<Answer>({
  status: c.oneOf('ok', 'later', 'gone'),
  items: c.list(c.bytes(SNAPSHOT_PROTOCOL.maxResponseBytes), PIECE_BYTES),
});

export const LATER: Answer = { status: 'later', items: [] };
export const GONE: Answer = { status: 'gone', items: [] };

/** A full carry-over queue and a full delivery, with room for the ledger of the largest committees. */
const MAX_PIVOT_BYTES = 160 * 1024 * 1024;

export interface Offer {
  readonly number: number;
  readonly bytes: number;
}

export const offerCodec = c.struct<Offer>({ number: c.uint, bytes: c.uintUpTo(MAX_PIVOT_BYTES) });
