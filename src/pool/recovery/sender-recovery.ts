import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Address, Hash } from '../../encoding/hex.js';
import { SharedSenders, type RecoveryJob } from './shared-senders.js';

/** A worker cannot run TypeScript, so this names the built file from both src/ and dist/. */
const WORKER_URL = new URL('../../../dist/pool/recovery/worker.js', import.meta.url);

/** The main thread cannot admit transactions faster than two threads recover their senders. */
const MAX_THREADS = 2;
const MIN_BATCH_TRANSACTIONS = 16;
/** A worker that is this far behind is sent nothing more. */
export const MAX_UNFINISHED_JOBS = 8;
const YOUNG_HEAP_MIB = 2;

interface Thread {
  readonly worker: Worker;
  readonly unfinishedJobs: Int32Array;
}

/**
 * Recovers the senders of a batch on spare cores while the pool admits its transactions one by one.
 * The pool never waits for it: a sender that is not ready is recovered on the main thread. So the
 * order of admission stays as it was, and a slow or failed worker costs only speed.
 */
export class SenderRecovery {
  private readonly expected = new Map<Hash, { senders: SharedSenders; index: number }>();
  /** Started by the first batch. */
  private threads: Thread[] | undefined;

  constructor(
    private readonly onFailure: (error: unknown) => void,
    private readonly threadCount = Math.min(availableParallelism() - 1, MAX_THREADS),
  ) {}

  isWorthwhile(transactions: number): boolean {
    return this.threadCount > 0 && transactions >= MIN_BATCH_TRANSACTIONS;
  }

  /** Takes transactions in the order in which they will be asked for. Call the result afterwards. */
  expect(transactions: ReadonlyMap<Hash, Uint8Array>): () => void {
    if (!this.isWorthwhile(transactions.size)) return () => undefined;
    const senders = new SharedSenders(transactions.size);
    // Copies, since a view would be sent with the whole buffer behind it.
    const raws = [...transactions.values()].map((raw) => new Uint8Array(raw));
    this.threads ??= Array.from({ length: this.threadCount }, () => this.start());
    for (const { worker, unfinishedJobs } of this.threads) {
      if (Atomics.load(unfinishedJobs, 0) >= MAX_UNFINISHED_JOBS) continue;
      Atomics.add(unfinishedJobs, 0, 1);
      worker.postMessage({ raws, memory: senders.memory } satisfies RecoveryJob);
    }
    [...transactions.keys()].forEach((hash, index) => this.expected.set(hash, { senders, index }));
    return () => {
      senders.skipTo(transactions.size);
      for (const hash of transactions.keys()) this.expected.delete(hash);
    };
  }

  /** Undefined unless a worker has already found it. */
  senderOf(hash: Hash): Address | undefined {
    const place = this.expected.get(hash);
    place?.senders.skipTo(place.index + 1);
    return place?.senders.read(place.index);
  }

  async close(): Promise<void> {
    const threads = this.threads ?? [];
    this.threads = [];
    await Promise.all(threads.map(({ worker }) => worker.terminate()));
  }

  private start(): Thread {
    const unfinishedJobs = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const worker = new Worker(WORKER_URL, {
      workerData: unfinishedJobs,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MIB },
    });
    worker.on('error', this.onFailure);
    return { worker, unfinishedJobs };
  }
}
