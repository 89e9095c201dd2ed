import type { ChainStore } from '../../storage/chain-store.js';
import { candidateBlocks, matchesFilter, type LogFilter } from '../../storage/log-index.js';
import { findHeader, requireHeader } from '../chain/find-block.js';
import { JsonList } from '../format/json-list.js';
import { quantity } from '../format/quantity.js';
import { formatLog } from '../format/receipt.js';
import { backwardsRange, type LogQuery } from '../params/log-query.js';
import { invalidParam, limitExceeded, refused } from '../protocol/errors.js';
import { MAX_RESULTS, SCAN_TIMEOUT_MS } from '../protocol/limits.js';
import { JsonText } from '../protocol/method.js';
import type { Context } from './context.js';

export function filterOf({ address, topics }: LogQuery): LogFilter {
  return { addresses: address, topics };
}

/** The matching logs of one block, each as JSON. */
export function logsIn(store: ChainStore, number: number, filter: LogFilter): string[] {
  const header = requireHeader(store, number);
  const found: string[] = [];
  for (const executed of store.transactions(number)) {
    executed.logs.forEach((log, index) => {
      if (matchesFilter(log, filter))
        found.push(JSON.stringify(formatLog(executed, index, header)));
    });
  }
  return found;
}

/** Reads only the blocks that the index names. All or nothing: a refusal names a range that fits. */
export function searchLogs({ backend, scanner }: Context, query: LogQuery): Promise<JsonText> {
  const { store } = backend;
  const { first, last } = rangeOf(store, query);
  const filter = filterOf(query);
  return scanner.run(async (scan) => {
    const logs = new JsonList();
    for await (const number of candidateBlocks(store.db, filter, first, last)) {
      if (logs.length >= MAX_RESULTS || logs.isHalfFull || (number > first && scan.isOverdue())) {
        throw limitExceeded(
          `query returned more than ${MAX_RESULTS} results, too many bytes, or took over ` +
            `${SCAN_TIMEOUT_MS} ms; try the block range [${quantity(first)}, ${quantity(number - 1)}]`,
        );
      }
      for (const log of await scan.step(() => logsIn(store, number, filter))) logs.add(log);
    }
    return new JsonText(`[${logs.join()}]`);
  });
}

function rangeOf(store: ChainStore, query: LogQuery): { first: number; last: number } {
  if (query.blockHash !== undefined) {
    const header = findHeader(store, { hash: query.blockHash });
    if (!header) throw refused('unknown block');
    return { first: header.number, last: header.number };
  }
  const head = store.extent().number;
  const first = typeof query.fromBlock === 'number' ? query.fromBlock : head;
  const last = typeof query.toBlock === 'number' ? query.toBlock : head;
  // An indexer that got an empty answer for blocks to come would skip them for good.
  if (last > head) {
    const problem = `block range extends beyond current head block ${quantity(head)}`;
    throw invalidParam('filter.toBlock', problem);
  }
  // One that polls from its next block to `latest` loses nothing by an empty answer.
  if (first > last && typeof query.toBlock === 'number') throw backwardsRange('filter');
  return { first, last };
}
