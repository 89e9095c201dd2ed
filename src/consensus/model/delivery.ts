import { keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { blockCodec, type LatticeBlock } from './block.js';
import { MAX_CHAINS } from './limits.js';

/** One output of total ordering. It becomes one Ethereum block. */
export interface Delivery {
  /** The Ethereum block's number. The first delivery is 1. */
  readonly number: number;
  readonly epoch: number;
  /** At least one, and at most one of each chain. */
  readonly blocks: readonly LatticeBlock[];
  /** The consensus timestamp of each block. */
  readonly timestampsMs: readonly number[];
  /** Drained at the epoch's end, rather than chosen by the ordering rule. */
  readonly flushed: boolean;
}

export const deliveryCodec = c.struct<Delivery>({
  number: c.uint,
  epoch: c.uint,
  blocks: c.list(blockCodec, MAX_CHAINS),
  timestampsMs: c.list(c.uint, MAX_CHAINS),
  flushed: c.bool,
});

const digestCodec = c.struct({
  blocks: c.list(c.hash, MAX_CHAINS),
  timestampsMs: c.list(c.uint, MAX_CHAINS),
  flushed: c.bool,
});

export function deliveryDigest({ blocks, timestampsMs, flushed }: Delivery): Hash {
  const hashes = blocks.map((block) => block.hash);
  return keccakHex(c.encode(digestCodec, { blocks: hashes, timestampsMs, flushed }));
}

export function deliveryTimeMs({ timestampsMs }: Delivery): number {
  return at(timestampsMs, timestampsMs.length - 1);
}

/** The delivery's transactions and system messages, in compaction-chain order. */
export function deliveryTransactions({ blocks }: Delivery): Hash[] {
  return blocks.flatMap((block) => block.transactions);
}
