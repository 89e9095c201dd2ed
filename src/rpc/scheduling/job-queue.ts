import { stopping, tooBusy, type RpcError } from '../protocol/errors.js';
import { MAX_WAIT_MS, MAX_WAITING } from '../protocol/limits.js';

/** Runs a few expensive jobs at a time. The rest wait in order, in bounded number and for a bounded time. */
export class JobQueue {
  /** Each lets its job in, or turns it away with an error. */
  readonly #waiting = new Set<(error?: RpcError) => void>();
  #running = 0;
  #onDrained: (() => void) | undefined;

  constructor(private readonly places: number) {}

  get isClosed(): boolean {
    return this.#onDrained !== undefined;
  }

  async run<T>(job: () => Promise<T>): Promise<T> {
    if (this.isClosed) throw stopping();
    if (this.#running < this.places) this.#running++;
    else await this.#wait();
    try {
      return await job();
    } finally {
      const [next] = this.#waiting;
      if (next) next();
      else if (--this.#running === 0) this.#onDrained?.();
    }
  }

  /** Turns away the jobs that wait, and resolves when the running ones have ended. */
  close(): Promise<void> {
    for (const leave of this.#waiting) leave(stopping());
    return new Promise((resolve) => {
      this.#onDrained = resolve;
      if (this.#running === 0) resolve();
    });
  }

  #wait(): Promise<void> {
    if (this.#waiting.size >= MAX_WAITING) return Promise.reject(tooBusy());
    return new Promise((resolve, reject) => {
      const leave = (error?: RpcError): void => {
        this.#waiting.delete(leave);
        clearTimeout(timer);
        if (error) reject(error);
        else resolve();
      };
      const timer = setTimeout(() => leave(tooBusy()), MAX_WAIT_MS);
      this.#waiting.add(leave);
    });
  }
}
