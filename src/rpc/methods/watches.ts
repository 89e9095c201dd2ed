/**
 * A watch is a cursor into the chain or the pool's admissions. It buffers nothing, so a client that
 * is slow or gone costs no memory. Filters read theirs when polled, subscriptions when woken.
 */
import type { Hash } from '../../encoding/hex.js';
import type { Backend } from '../chain/backend.js';
import { requireHeader } from '../chain/find-block.js';
import { formatHeader } from '../format/block.js';
import { formatReceipt } from '../format/receipt.js';
import type { LogQuery } from '../params/log-query.js';
import { RECENT_ADMISSIONS } from '../protocol/limits.js';
import { filterOf, logsIn } from './logs.js';
import { findTransaction } from './transactions.js';

/** Takes one step: gives the JSON of the items found there, or undefined if it has caught up. */
export type Watch = () => readonly string[] | undefined;

export class Watches {
  /** A ring. */
  readonly #admissions: Hash[] = [];
  #admitted = 0;

  constructor(private readonly backend: Backend) {
    backend.pool.on('admitted', ({ hash }) => {
      this.#admissions[this.#admitted++ % RECENT_ADMISSIONS] = hash;
    });
  }

  headers(whole: boolean): Watch {
    return this.#blocks((number) => {
      const header = requireHeader(this.backend.store, number);
      return [JSON.stringify(whole ? formatHeader(header) : header.hash)];
    });
  }

  logs(query: LogQuery): Watch {
    const { fromBlock, toBlock, blockHash } = query;
    const first = typeof fromBlock === 'number' ? fromBlock : 0;
    const last = typeof toBlock === 'number' ? toBlock : Infinity;
    const filter = filterOf(query);
    return this.#blocks((number) => {
      const isWanted = blockHash === undefined && first <= number && number <= last;
      return isWanted ? logsIn(this.backend.store, number, filter) : [];
    });
  }

  /** One list for each block that has any of these transactions, or any at all if none is named. */
  receipts(hashes: readonly Hash[]): Watch {
    const { store } = this.backend;
    const wanted = new Set(hashes);
    return this.#blocks((number) => {
      const header = requireHeader(store, number);
      const receipts = store
        .transactions(number)
        .filter(({ hash }) => wanted.size === 0 || wanted.has(hash))
        .map((executed) => formatReceipt(executed, header));
      return receipts.length > 0 ? [JSON.stringify(receipts)] : [];
    });
  }

  admissions(whole: boolean): Watch {
    let next = this.#admitted;
    return () => {
      if (next === this.#admitted) return undefined;
      next = Math.max(next, this.#admitted - RECENT_ADMISSIONS);
      const hash = this.#admissions[next++ % RECENT_ADMISSIONS];
      const item = whole && hash ? findTransaction(this.backend, hash) : hash;
      return item ? [JSON.stringify(item)] : [];
    };
  }

  #blocks(read: (number: number) => readonly string[]): Watch {
    const { store } = this.backend;
    let seen = store.extent().number;
    return () => (seen < store.extent().number ? read(++seen) : undefined);
  }
}
