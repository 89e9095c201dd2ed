/**
 * For each address, and each topic at its position, the blocks that have a log with it. A term is
 * the position and a CRC-32 of the value, so the index may name a block too many but never too few.
 */
import { crc32 } from 'node:zlib';
import type { Address, Hash, Hex } from '../encoding/hex.js';
import type { Database } from './database.js';
import { requireHistory } from './history.js';
import { KEY, NUMBER_BYTES } from './keys.js';
import type { Log } from './receipt.js';

export interface LogFilter {
  /** Any of these. None means any address. */
  readonly addresses: readonly Address[];
  /** For each position, any of these. None means any topic, but the log must have one there. */
  readonly topics: readonly (readonly Hash[])[];
}

/** Every block with a log has this term. */
const ANY_LOG = 0;
const PAGE_KEYS = 64;

function termOf(position: number, value: Hex): number {
  return (position + 1) * 2 ** 32 + crc32(value);
}

export function termsOf(logs: readonly Log[]): Set<number> {
  const terms = new Set<number>();
  for (const { address, topics } of logs) {
    terms.add(ANY_LOG).add(termOf(0, address));
    topics.forEach((topic, index) => terms.add(termOf(index + 1, topic)));
  }
  return terms;
}

export function matchesFilter(log: Log, { addresses, topics }: LogFilter): boolean {
  if (addresses.length > 0 && !addresses.includes(log.address)) return false;
  return topics.every((wanted, index) => {
    const topic = log.topics[index];
    return topic !== undefined && (wanted.length === 0 || wanted.includes(topic));
  });
}

/** Walks one term's blocks, upwards only. */
class Cursor {
  /** Falling, so that the next one is last. */
  private page: number[] = [];
  private isLastPage = false;

  constructor(
    private readonly db: Database,
    private readonly term: number,
    private readonly last: number,
  ) {}

  /** The first block from `from` on, or Infinity. */
  async seek(from: number): Promise<number> {
    while ((this.page.at(-1) ?? from) < from) this.page.pop();
    if (this.page.length === 0 && !this.isLastPage) {
      const entries = await this.db.entries({
        gte: KEY.logTerm(this.term, from),
        lt: KEY.logTerm(this.term, this.last + 1),
        limit: PAGE_KEYS,
      });
      // Only now, because the block may have been pruned while it was being looked for.
      requireHistory(this.db, Math.min(Math.max(1, from), this.last));
      this.isLastPage = entries.length < PAGE_KEYS;
      this.page = entries
        .map(([key]) => Buffer.from(key).readUIntBE(key.length - NUMBER_BYTES, NUMBER_BYTES))
        .reverse();
    }
    return this.page.at(-1) ?? Infinity;
  }
}

/**
 * The blocks in `first..last` that have one of the wanted terms at every position, rising. Throws
 * HistoryUnavailableError if some of that range is not stored.
 */
export async function* candidateBlocks(
  db: Database,
  filter: LogFilter,
  first: number,
  last: number,
): AsyncGenerator<number> {
  const wanted = [filter.addresses, ...filter.topics]
    .map((values, position) => values.map((value) => termOf(position, value)))
    .filter((terms) => terms.length > 0);
  const positions = (wanted.length > 0 ? wanted : [[ANY_LOG]]).map((terms) =>
    terms.map((term) => new Cursor(db, term, last)),
  );
  // Each position pushes the candidate up to its own next block, until all of them agree.
  for (let candidate = first; candidate <= last;) {
    const tried = candidate;
    for (const cursors of positions) {
      let next = Infinity;
      for (const cursor of cursors) next = Math.min(next, await cursor.seek(candidate));
      if (next > last) return;
      candidate = next;
    }
    if (candidate === tried) yield candidate++;
  }
}
