/** The index thread. It reads the stored chain, so no receipt and no vote ever waits for it. */
import assert from 'node:assert/strict';
import { parentPort, workerData } from 'node:worker_threads';
import { openChainStore } from '../storage/chain-store.js';
import { openDatabase } from '../storage/database.js';
import { lowerThreadPriority } from '../util/thread-priority.js';
import { Indexer } from './indexer.js';
import type { IndexRequest, IndexSettings } from './open-index.js';
import { INDEX_FORMAT } from './records.js';

const NICENESS = 8;

assert(parentPort, 'this file runs as a worker thread');
const { chainDir, dir } = workerData as IndexSettings;
const store = await openChainStore(chainDir);
const db = await openDatabase(dir, INDEX_FORMAT);

lowerThreadPriority(NICENESS);

const closing = new AbortController();
let wake = (): void => undefined;
parentPort.on('message', (request: IndexRequest) => {
  if (request === 'close') closing.abort();
  wake();
});

try {
  const indexer = new Indexer(store, db);
  while (!closing.signal.aborted) {
    if (indexer.isBehind) {
      await indexer.advance();
      parentPort.postMessage(indexer.progress);
    } else await new Promise<void>((resolve) => (wake = resolve));
  }
} finally {
  await Promise.all([db.close(), store.close()]);
  parentPort.close();
}
