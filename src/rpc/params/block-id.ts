import type { Hash } from '../../encoding/hex.js';
import { invalidParam } from '../protocol/errors.js';
import * as p from '../protocol/parser.js';

/** Every block is final, so `safe` and `finalized` are parsed as `latest`. */
export type BlockNumber = number | 'latest' | 'pending';
export type BlockId = BlockNumber | { readonly hash: Hash };

const TAGS = new Map<unknown, BlockNumber>([
  ['earliest', 0],
  ['latest', 'latest'],
  ['safe', 'latest'],
  ['finalized', 'latest'],
  ['pending', 'pending'],
]);

const HASH_LENGTH = 66;

export const blockNumber: p.Parser<BlockNumber> = (value, name) => {
  const tag = TAGS.get(value);
  if (tag !== undefined) return tag;
  if (typeof value === 'number' || (typeof value === 'string' && /^0x/i.test(value))) {
    return p.count(value, name);
  }
  throw p.mismatch(value, name, `a hex block number or one of ${[...TAGS.keys()].join(', ')}`);
};

const eip1898 = p.object({
  blockHash: p.optional(p.hash),
  blockNumber: p.optional(blockNumber),
  // Every block is canonical.
  requireCanonical: p.flag,
});

export const blockId: p.Parser<BlockId> = (value, name) => {
  if (typeof value === 'string' && value.length === HASH_LENGTH) {
    return { hash: p.hash(value, name) };
  }
  if (!p.isObject(value)) return blockNumber(value, name);
  const { blockHash: hash, blockNumber: number } = eip1898(value, name);
  if (hash !== undefined && number === undefined) return { hash };
  if (hash === undefined && number !== undefined) return number;
  throw invalidParam(name, 'expected exactly one of blockHash and blockNumber');
};

export const blockOrLatest = p.withDefault(blockId, 'latest');

export const blockHash = p.map(p.hash, (hash): BlockId => ({ hash }));
