/** The lists that an explorer needs and Otterscan's API lacks, and what that API shares with them. */
import { END_OF_BLOCK, type AddressIndex } from '../../history/address-index.js';
import { pageOfChain, type Page, type PageRequest } from '../../history/page.js';
import type { Header } from '../../storage/header.js';
import type { ExecutedTransaction } from '../../storage/receipt.js';
import type { Location } from '../../storage/records.js';
import { at } from '../../util/at.js';
import type { Backend } from '../chain/backend.js';
import { requireHeader } from '../chain/find-block.js';
import { JsonList } from '../format/json-list.js';
import { formatAbridged } from '../format/otterscan.js';
import { quantity } from '../format/quantity.js';
import { formatLog, formatReceipt } from '../format/receipt.js';
import { formatExecuted } from '../format/transaction.js';
import { invalidParam, refused } from '../protocol/errors.js';
import { JsonText, method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const DEFAULT_PAGE_SIZE = 25;
const MAX_PAGE_SIZE = 250;
/** Anyone can add to an address's history, and must not be able to make it too large to send. */
const UNABRIDGED_BYTES = 4_000_000;
/** About what a log takes as JSON, beside its data. */
const LOG_BYTES = 700;

export const pageSize = p.map(p.count, (size, name) => {
  if (size >= 1 && size <= MAX_PAGE_SIZE) return size;
  throw invalidParam(name, `expected a number from 1 to ${MAX_PAGE_SIZE}`);
});

const place = p.map(p.object({ block: p.count, index: p.count }), ({ block, index }): Location => ({
  number: block,
  index: Math.min(index, END_OF_BLOCK),
}));

const pageRequest = p.map(
  p.options({
    before: p.optional(place),
    after: p.optional(place),
    pageSize: p.withDefault(pageSize, DEFAULT_PAGE_SIZE),
  }),
  ({ before, after, pageSize: size }, name): PageRequest => {
    if (before && after) throw invalidParam(name, 'give before or after, not both');
    return { direction: after ? 'after' : 'before', from: after ?? before, size };
  },
);

export function requireIndex({ addressIndex }: Backend): AddressIndex {
  if (addressIndex) return addressIndex;
  throw refused('this node keeps no address index; ask a node that runs with --address-index');
}

export function historyMethods(context: Context): Methods {
  const { backend, scanner } = context;

  const listTransfers = (timeline: 'transfersOfHolder' | 'transfersOfToken') =>
    method({ address: p.address, page: pageRequest }, async ({ address, page }) => {
      const index = requireIndex(backend);
      await index.settle();
      return answer(context, page, () => index.page(timeline, address, page), ['logs'], logAt);
    });

  return {
    dexon_indexStatus: method({}, async () => {
      await backend.addressIndex?.settle();
      const status = backend.addressIndex?.status();
      if (!status) return null;
      const { untraced, failure } = status;
      const gap = untraced && {
        ...rangeOf(untraced),
        transactions: quantity(untraced.transactions),
      };
      return { ...rangeOf(status), untraced: gap ?? null, failure };
    }),
    dexon_listTransactions: method({ page: pageRequest }, ({ page }) =>
      answerWithTransactions(context, page, () => pageOfChain(backend.store, page)),
    ),
    dexon_listTransfersOfHolder: listTransfers('transfersOfHolder'),
    dexon_listTransfersOfToken: listTransfers('transfersOfToken'),
    dexon_listTokens: method(
      { holder: p.address, after: p.optional(p.address) },
      async ({ holder, after }) => {
        const index = requireIndex(backend);
        await index.settle();
        const found = await scanner.run(() => index.holdings(holder, after, DEFAULT_PAGE_SIZE + 1));
        const tokens = found.map((each) => ({ ...each, ids: each.ids.map(quantity) }));
        const lastPage = found.length <= DEFAULT_PAGE_SIZE;
        return { tokens: tokens.slice(0, DEFAULT_PAGE_SIZE), lastPage };
      },
    ),
  };
}

function rangeOf({ firstBlock, lastBlock }: Record<'firstBlock' | 'lastBlock', number>): object {
  return { firstBlock: quantity(firstBlock), lastBlock: quantity(lastBlock) };
}

/** Makes one item for each of a page's lists, from a block and an index in it. */
type Format = (block: readonly ExecutedTransaction[], index: number, header: Header) => object[];

const logAt: Format = (block, index, header) => {
  const holder = block.findLastIndex(({ firstLogIndex }) => firstLogIndex <= index);
  return [formatLog(at(block, holder), index - at(block, holder).firstLogIndex, header)];
};

export function answerWithTransactions(
  context: Context,
  request: PageRequest,
  find: () => Promise<Page>,
): Promise<JsonText> {
  let roomBytes = UNABRIDGED_BYTES;
  return answer(context, request, find, ['txs', 'receipts'], (block, index, header) => {
    const executed = at(block, index);
    const bytes = executed.logs.reduce(
      (sum, { data }) => sum + LOG_BYTES + 2 * data.length,
      2 * executed.raw.length,
    );
    const { timestamp } = header;
    if (bytes > roomBytes) {
      const { transaction, receipt } = formatAbridged(executed, header);
      return [transaction, { ...receipt, logs: [], timestamp, abridged: true }];
    }
    roomBytes -= bytes;
    return [formatExecuted(executed, header), { ...formatReceipt(executed, header), timestamp }];
  });
}

/** A page in Otterscan's form: its lists are newest first, and the newest page is the first. */
function answer(
  { backend: { store }, scanner }: Context,
  { direction, from }: PageRequest,
  find: () => Promise<Page>,
  names: readonly string[],
  format: Format,
): Promise<JsonText> {
  return scanner.run(async (scan) => {
    const { locations, hasMore } = await find();
    const isBackward = direction === 'before';
    const lists = names.map((name) => ({ name, json: new JsonList() }));
    await scan.map(isBackward ? locations : locations.toReversed(), ({ number, index }) => {
      const items = format(store.transactions(number), index, requireHeader(store, number));
      items.forEach((item, list) => at(lists, list).json.add(JSON.stringify(item)));
    });
    const [firstPage, lastPage] = isBackward ? [!from, !hasMore] : [!hasMore, !from];
    const fields = lists.map(({ name, json }) => `"${name}":[${json.join()}]`);
    return new JsonText(`{${fields.join()},${JSON.stringify({ firstPage, lastPage }).slice(1)}`);
  });
}
