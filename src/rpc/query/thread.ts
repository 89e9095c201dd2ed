import { Worker } from 'node:worker_threads';
import { limitExceeded, refused } from '../protocol/errors.js';
import { QUERY_HEAP_MIB, SLOW_QUERY_MS, SPARE_THREAD_IDLE_MS } from '../protocol/limits.js';
import type { Answer, Query, WorkerSettings } from './query.js';

/** A worker cannot run TypeScript, so this names the built file from both src/ and dist/. */
const WORKER_URL = new URL('../../../dist/rpc/query/worker.js', import.meta.url);

export interface Job {
  readonly query: Query;
  readonly timeoutMs: number;
  settle(answer: Answer): void;
}

export interface ThreadOwner {
  /** The thread's state has changed, and it gives back these jobs unanswered. */
  onChange(returned: readonly Job[]): void;
  /** The thread could not start. */
  onFailure(error: unknown): void;
}

/**
 * One worker, which takes a batch of jobs in one message and answers in one. Queries only read, so
 * when one turns out to be slow, the rest of its batch can be given back and run elsewhere. The time
 * limit is hard: a thread that passes it is ended, wherever it is.
 */
export class QueryThread {
  state: 'starting' | 'idle' | 'busy' | 'slow' | 'ended' = 'starting';
  readonly exited: Promise<unknown>;
  readonly #worker: Worker;
  /** How many jobs of the batch the worker has begun. It begins no more once this is zero. */
  readonly #begun = new Int32Array(new SharedArrayBuffer(4));
  /** By their places in the batch. */
  #jobs = new Map<number, Job>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    chainDir: string,
    /** A spare thread ends when it has been idle for a while. */
    readonly isSpare: boolean,
    private readonly owner: ThreadOwner,
  ) {
    this.#worker = new Worker(WORKER_URL, {
      workerData: { chainDir, begun: this.#begun } satisfies WorkerSettings,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: QUERY_HEAP_MIB },
    });
    this.exited = new Promise((resolve) => this.#worker.once('exit', resolve));
    this.#worker.on('message', (answers: Answer[]) => this.#receive(answers));
    this.#worker.on('error', (error: NodeJS.ErrnoException) => {
      if (this.state === 'starting') owner.onFailure(error);
      const isOutOfMemory = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      this.end(isOutOfMemory ? limitExceeded(`execution needs over ${QUERY_HEAP_MIB} MiB`) : error);
    });
  }

  /** The jobs of a batch have one time limit. */
  send(jobs: readonly Job[], timeoutMs: number): void {
    this.state = 'busy';
    this.#jobs = new Map(jobs.entries());
    Atomics.store(this.#begun, 0, 1);
    this.#worker.postMessage(jobs.map(({ query }) => query));
    this.#after(Math.min(SLOW_QUERY_MS, timeoutMs), () => {
      this.state = 'slow';
      this.#after(Math.max(0, timeoutMs - SLOW_QUERY_MS), () => {
        this.end(refused(`execution aborted (timeout = ${timeoutMs / 1000}s)`));
      });
      this.owner.onChange(this.#keepOnlyRunning());
    });
  }

  /** The job that is running fails with this error. */
  end(error?: unknown): void {
    if (this.state === 'ended') return;
    this.state = 'ended';
    clearTimeout(this.#timer);
    const returned = this.#keepOnlyRunning();
    for (const job of this.#jobs.values()) job.settle({ type: 'fault', error });
    void this.#worker.terminate();
    this.owner.onChange(returned);
  }

  /** The answers are to the first jobs of the batch. A worker that has started sends none. */
  #receive(answers: readonly Answer[]): void {
    if (this.state === 'ended') return;
    this.state = 'idle';
    clearTimeout(this.#timer);
    if (this.isSpare) this.#after(SPARE_THREAD_IDLE_MS, () => this.end());
    answers.forEach((answer, index) => {
      this.#jobs.get(index)?.settle(answer);
      this.#jobs.delete(index);
    });
    this.owner.onChange(this.#takeAllBut(undefined));
  }

  #keepOnlyRunning(): Job[] {
    const begun = Atomics.exchange(this.#begun, 0, 0);
    return begun === 0 ? [] : this.#takeAllBut(begun - 1);
  }

  #takeAllBut(kept: number | undefined): Job[] {
    const taken = [...this.#jobs].filter(([index]) => index !== kept);
    for (const [index] of taken) this.#jobs.delete(index);
    return taken.map(([, job]) => job);
  }

  #after(delayMs: number, work: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(work, delayMs);
  }
}
