import { RpcError, stopping, tooBusy } from '../protocol/errors.js';
import {
  CALL_TIMEOUT_MS,
  MAX_QUERY_THREADS,
  MAX_WAIT_MS,
  MAX_WAITING,
} from '../protocol/limits.js';
import { JsonText } from '../protocol/method.js';
import { isPlainCall, type Answer, type Query } from './query.js';
import { QueryThread, type Job } from './thread.js';

const MAX_BATCH_JOBS = 128;

/**
 * Runs clients' code on a thread that is started when first needed. Another is started only when
 * queries wait and each thread is held by a slow one.
 */
export class QueryRunner {
  /** In order, each with the timer that turns it away. */
  #waiting: { readonly job: Job; readonly timer: NodeJS.Timeout }[] = [];
  /** Until each has exited, so that the limit also counts those that are slow to end. */
  readonly #threads = new Set<QueryThread>();
  #isClosed = false;

  constructor(private readonly chainDir: string) {}

  async run(query: Query, timeoutMs = CALL_TIMEOUT_MS): Promise<JsonText> {
    if (this.#isClosed) throw stopping();
    if (this.#waiting.length >= MAX_WAITING) throw tooBusy();
    const answer = await new Promise<Answer>((settle) => {
      this.#waiting.push(this.#waiter({ query, timeoutMs, settle }));
      // Not at once, so that the calls of a client's batch travel together.
      setImmediate(() => this.#dispatch());
    });
    if (answer.type === 'result') return new JsonText(answer.json);
    if (answer.type === 'fault') throw answer.error;
    throw new RpcError(answer.code, answer.message, answer.data);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const thread of this.#threads) thread.end(stopping());
    this.#failWaiting(stopping());
    await Promise.all([...this.#threads].map(({ exited }) => exited));
  }

  #dispatch(): void {
    if (this.#isClosed || this.#waiting.length === 0) return;
    const threads = [...this.#threads];
    for (const thread of threads) {
      const [first] = this.#waiting;
      if (!first) return;
      if (thread.state === 'idle') thread.send(this.#take(this.#batchSize()), first.job.timeoutMs);
    }
    const areHeld = threads.every(({ state }) => state === 'slow' || state === 'ended');
    if (this.#waiting.length > 0 && areHeld && threads.length < MAX_QUERY_THREADS) {
      this.#start(threads.some(({ isSpare, state }) => !isSpare && state !== 'ended'));
    }
  }

  /** A job that is given back is copied to a thread again, so only small ones share a batch. */
  #batchSize(): number {
    const front = this.#waiting.slice(0, MAX_BATCH_JOBS);
    const firstOther = front.findIndex(({ job }) => !isPlainCall(job.query));
    return firstOther < 0 ? front.length : Math.max(1, firstOther);
  }

  #start(isSpare: boolean): void {
    const thread = new QueryThread(this.chainDir, isSpare, {
      onChange: (returned) => {
        this.#waiting.unshift(...returned.map((job) => this.#waiter(job)));
        this.#dispatch();
      },
      onFailure: (error) => this.#failWaiting(error),
    });
    this.#threads.add(thread);
    void thread.exited.then(() => {
      this.#threads.delete(thread);
      this.#dispatch();
    });
  }

  #waiter(job: Job): { job: Job; timer: NodeJS.Timeout } {
    const timer = setTimeout(() => {
      this.#waiting = this.#waiting.filter((waiter) => waiter.job !== job);
      job.settle({ type: 'fault', error: tooBusy() });
    }, MAX_WAIT_MS);
    return { job, timer };
  }

  #take(count: number): Job[] {
    return this.#waiting.splice(0, count).map(({ job, timer }) => {
      clearTimeout(timer);
      return job;
    });
  }

  #failWaiting(error: unknown): void {
    for (const job of this.#take(Infinity)) job.settle({ type: 'fault', error });
  }
}
