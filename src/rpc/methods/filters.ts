import { JsonList } from '../format/json-list.js';
import { logQuery, type LogQuery } from '../params/log-query.js';
import { limitExceeded, refused } from '../protocol/errors.js';
import { FILTER_TIMEOUT_MS, MAX_FILTERS, MAX_RESULTS } from '../protocol/limits.js';
import { JsonText, method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';
import { searchLogs } from './logs.js';
import { randomId } from './random-id.js';
import type { Watch, Watches } from './watches.js';

interface Filter {
  readonly watch: Watch;
  readonly query: LogQuery | undefined;
  readonly expiry: NodeJS.Timeout;
}

export function filterMethods(context: Context, watches: Watches): Methods {
  const filters = new Map<string, Filter>();

  function install(watch: Watch, query?: LogQuery): string {
    if (filters.size >= MAX_FILTERS) throw limitExceeded(`over ${MAX_FILTERS} filters`);
    const id = randomId();
    const expiry = setTimeout(() => filters.delete(id), FILTER_TIMEOUT_MS).unref();
    filters.set(id, { watch, query, expiry });
    return id;
  }

  function use(id: string): Filter {
    const filter = filters.get(id);
    if (!filter) throw refused('filter not found');
    filter.expiry.refresh();
    return filter;
  }

  /** What does not fit is left for the next poll. */
  function poll({ watch }: Filter): Promise<JsonText> {
    return context.scanner.run(async (scan) => {
      const changes = new JsonList();
      while (changes.length < MAX_RESULTS && !changes.isHalfFull && !scan.isOverdue()) {
        const items = await scan.step(watch);
        if (!items) break;
        for (const item of items) changes.add(item);
      }
      return new JsonText(`[${changes.join()}]`);
    });
  }

  return {
    eth_getLogs: method({ filter: logQuery }, ({ filter }) => searchLogs(context, filter)),
    eth_newFilter: method({ filter: logQuery }, ({ filter }) =>
      install(watches.logs(filter), filter),
    ),
    eth_newBlockFilter: method({}, () => install(watches.headers(false))),
    eth_newPendingTransactionFilter: method({ hydrated: p.flag }, ({ hydrated }) =>
      install(watches.admissions(hydrated)),
    ),
    eth_getFilterChanges: method({ id: p.text }, ({ id }) => poll(use(id))),
    eth_getFilterLogs: method({ id: p.text }, ({ id }) => {
      const { query } = use(id);
      if (!query) throw refused('filter not found');
      const head = context.backend.store.extent().number;
      const isOpen = typeof query.toBlock === 'number' && query.toBlock > head;
      return searchLogs(context, isOpen ? { ...query, toBlock: 'latest' } : query);
    }),
    eth_uninstallFilter: method({ id: p.text }, ({ id }) => {
      clearTimeout(filters.get(id)?.expiry);
      return filters.delete(id);
    }),
  };
}
