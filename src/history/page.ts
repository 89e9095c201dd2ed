import type { ChainStore } from '../storage/chain-store.js';
import { KEY, NUMBER_BYTES } from '../storage/keys.js';
import type { Location } from '../storage/records.js';

export interface PageRequest {
  readonly direction: 'before' | 'after';
  /** The page starts next to this place, or without one at the newest or the oldest end. */
  readonly from: Location | undefined;
  readonly size: number;
}

export interface Page {
  /** In the request's direction. */
  readonly locations: readonly Location[];
  readonly hasMore: boolean;
}

/** From a list that was read to one item more than the page holds. */
export function pageOf(locations: readonly Location[], size: number): Page {
  return { locations: locations.slice(0, size), hasMore: locations.length > size };
}

/** A page of all transactions. It needs no index, since only blocks that have some have receipts. */
export async function pageOfChain(store: ChainStore, request: PageRequest): Promise<Page> {
  const { direction, from, size } = request;
  const reverse = direction === 'before';
  const step = reverse ? -1 : 1;
  let [low, high] = [store.firstBlock(), store.extent().number];
  if (from && reverse) high = Math.min(high, from.number);
  else if (from) low = Math.max(low, from.number);

  const locations: Location[] = [];
  while (low <= high && locations.length <= size) {
    const range = { gte: KEY.receipts(low), lt: KEY.receipts(high + 1), reverse, limit: 1 };
    const [entry] = await store.db.entries(range);
    if (!entry) break;
    const number = Buffer.from(entry[0]).readUIntBE(1, NUMBER_BYTES);
    const count = store.header(number)?.transactionCount ?? 0;
    const edge = reverse ? count : -1;
    let index = (from?.number === number ? Math.min(from.index, count) : edge) + step;
    for (; index >= 0 && index < count && locations.length <= size; index += step) {
      locations.push({ number, index });
    }
    if (reverse) high = number - 1;
    else low = number + 1;
  }
  return pageOf(locations, size);
}
