import type { Address, Hash } from '../../encoding/hex.js';
import { invalidParam, type RpcError } from '../protocol/errors.js';
import { MAX_FILTER_TERMS } from '../protocol/limits.js';
import * as p from '../protocol/parser.js';
import { blockNumber, type BlockNumber } from './block-id.js';

const MAX_TOPICS = 4;

export interface LogQuery {
  readonly fromBlock: BlockNumber | undefined;
  readonly toBlock: BlockNumber | undefined;
  readonly blockHash: Hash | undefined;
  /** Here and in each topic, an empty list matches anything. */
  readonly address: readonly Address[];
  readonly topics: readonly (readonly Hash[])[];
}

/** One value, several, or null for any. A null among several also means any. */
function alternatives<T>(parse: p.Parser<T>): p.Parser<T[]> {
  const parseOne = p.optional(parse);
  const parseMany = p.list(parseOne, MAX_FILTER_TERMS);
  return (value, name) => {
    const items = Array.isArray(value) ? parseMany(value, name) : [parseOne(value, name)];
    return items.every((item) => item !== undefined) ? [...new Set(items)] : [];
  };
}

export function backwardsRange(name: string): RpcError {
  return invalidParam(name, 'invalid block range params: fromBlock is above toBlock');
}

export const logQuery = p.map(
  p.object<LogQuery>({
    fromBlock: p.optional(blockNumber),
    toBlock: p.optional(blockNumber),
    blockHash: p.optional(p.hash),
    address: alternatives(p.address),
    topics: p.withDefault(p.list(alternatives(p.hash), MAX_TOPICS), []),
  }),
  (filter, name) => {
    const { fromBlock, toBlock, blockHash } = filter;
    if (blockHash !== undefined && (fromBlock ?? toBlock) !== undefined) {
      throw invalidParam(
        name,
        'cannot specify both BlockHash and FromBlock/ToBlock, choose one or the other',
      );
    }
    if (typeof fromBlock === 'number' && typeof toBlock === 'number' && fromBlock > toBlock) {
      throw backwardsRange(name);
    }
    return filter;
  },
);
