import { HistoryUnavailableError, type ChainStore } from '../../storage/chain-store.js';
import type { Header } from '../../storage/header.js';
import type { BlockId } from '../params/block-id.js';
import { refused } from '../protocol/errors.js';

/** No block exists before it is final, so `pending` is the head. */
export function findHeader(store: ChainStore, id: BlockId): Header | undefined {
  if (typeof id === 'string') return store.head();
  if (typeof id === 'number') return store.header(id);
  const header = store.headerByHash(id.hash);
  const first = store.firstBlock();
  // A node that lacks old blocks cannot say that there is no such block.
  if (!header && first > 0) throw new HistoryUnavailableError(`block ${id.hash}`, first);
  return header && store.header(header.number);
}

export function requireHeader(store: ChainStore, id: BlockId): Header {
  const header = findHeader(store, id);
  if (!header)
    throw refused(typeof id === 'object' ? 'header for hash not found' : 'header not found');
  return header;
}
