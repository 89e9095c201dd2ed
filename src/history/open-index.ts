import { EventEmitter, once } from 'node:events';
import { rmSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import type { ChainStore } from '../storage/chain-store.js';
import { openDatabase, type Database } from '../storage/database.js';
import { StorageError } from '../storage/storage-error.js';
import { AddressIndex, type IndexWriter } from './address-index.js';
import { INDEX_FORMAT, readProgress, type Progress } from './records.js';

export interface IndexSettings {
  readonly chainDir: string;
  readonly dir: string;
}

export type IndexRequest = 'block' | 'close';

export interface RunningIndex {
  readonly index: AddressIndex;
  /** Call it whenever the store's head has moved. */
  readonly noteBlock: () => void;
  close(): Promise<void>;
}

type Log = Record<'warn' | 'error', (message: string) => void>;

/** A thread cannot run TypeScript, so this names the built file from src/ and from dist/ alike. */
const WORKER_URL = new URL('../../dist/history/worker.js', import.meta.url);
/** A reader waits this long for an index that is at most so many blocks behind. */
const MAX_WAIT_MS = 3000;
const MAX_AWAITED_BLOCKS = 256;

/** Opens or creates the index in a folder, and starts its thread. Close it before the store. */
export async function openIndex(dir: string, store: ChainStore, log: Log): Promise<RunningIndex> {
  const db = await openOrReplace(dir, store, log);
  const thread = new IndexThread(store, db, log);
  return {
    index: new AddressIndex(store, db, thread),
    noteBlock: () => thread.send('block'),
    async close() {
      thread.send('close');
      await thread.ended;
      await db.close();
    },
  };
}

/** All of the index comes from the chain, so one that is damaged or of another chain starts over. */
async function openOrReplace(dir: string, store: ChainStore, log: Log): Promise<Database> {
  let db: Database | undefined;
  try {
    db = await openDatabase(dir, INDEX_FORMAT);
    const { lastBlock, lastHash } = readProgress(db, store);
    if (store.hashOf(lastBlock) === lastHash) return db;
    log.warn('the address index does not match the stored chain, so it is being rebuilt');
  } catch (error) {
    if (!(error instanceof StorageError)) throw error;
    log.warn('the address index cannot be read, so it is being rebuilt');
  }
  await db?.close();
  rmSync(dir, { recursive: true, force: true });
  return openDatabase(dir, INDEX_FORMAT);
}

class IndexThread implements IndexWriter {
  progress: Progress;
  failure: string | undefined;
  readonly ended: Promise<unknown>;
  readonly #worker: Worker;
  readonly #changes = new EventEmitter().setMaxListeners(0);
  /** The count of untraced transactions that the log last gave. */
  #reported = 0;

  constructor(
    private readonly store: ChainStore,
    db: Database,
    private readonly log: Log,
  ) {
    this.progress = readProgress(db, store);
    const workerData: IndexSettings = { chainDir: store.db.dir, dir: db.dir };
    this.#worker = new Worker(WORKER_URL, { workerData, execArgv: [] });
    this.#worker.on('message', (progress: Progress) => this.#onProgress(progress));
    this.#worker.on('error', ({ message }: Error) => {
      this.failure = message;
      log.error(`the address index has stopped, and the node goes on without it: ${message}`);
    });
    this.ended = new Promise((resolve) => this.#worker.once('exit', resolve));
  }

  send(request: IndexRequest): void {
    this.#worker.postMessage(request);
  }

  async reach(number: number): Promise<void> {
    const behind = (): number => number - this.progress.lastBlock;
    if (behind() <= 0 || behind() > MAX_AWAITED_BLOCKS || this.failure !== undefined) return;
    const signal = AbortSignal.timeout(MAX_WAIT_MS);
    while (behind() > 0 && !signal.aborted) {
      await once(this.#changes, 'progress', { signal }).catch(() => undefined);
    }
  }

  #onProgress(progress: Progress): void {
    this.progress = progress;
    this.#changes.emit('progress');
    const { untraced, lastBlock } = progress;
    // Once the index has reached the states that are kept, the gap has stopped growing.
    if (!untraced || untraced.transactions === this.#reported) return;
    if (lastBlock < this.store.extent().oldestState) return;
    this.#reported = untraced.transactions;
    this.log.warn(
      `the address index lacks the calls and payments made inside contracts in blocks ` +
        `${untraced.firstBlock} to ${untraced.lastBlock}, whose state was pruned; ` +
        'to index them, sync a node from genesis with --archive',
    );
  }
}
