import { stopping } from '../protocol/errors.js';
import { TIME_SLICE_MS } from '../protocol/limits.js';

/**
 * Shares the main thread with consensus. All clients together get one slice of time, and then
 * the event loop gets a whole turn. Work that does not fit waits in line for the next slice.
 */
export class Pacer {
  readonly #waiting: (() => void)[] = [];
  #usedMs = 0;
  #turnPending = false;
  #isClosed = false;

  /** Runs a synchronous step, at once if the slice has room. */
  run<T>(step: () => T): Promise<T> {
    if (this.#waiting.length === 0 && this.#usedMs < TIME_SLICE_MS) return this.#timed(step);
    return new Promise((resolve) => this.#waiting.push(() => resolve(this.#timed(step))));
  }

  /** No step runs after this, so none can find the store closed. */
  close(): void {
    this.#isClosed = true;
  }

  #timed<T>(step: () => T): Promise<T> {
    const startMs = performance.now();
    const done = new Promise<T>((resolve) => {
      if (this.#isClosed) throw stopping();
      resolve(step());
    });
    this.#usedMs += performance.now() - startMs;
    if (!this.#turnPending) {
      this.#turnPending = true;
      // Twice, because a single one can fire before the loop has read any other socket.
      setImmediate(() => setImmediate(() => this.#nextTurn()));
    }
    return done;
  }

  #nextTurn(): void {
    this.#turnPending = false;
    this.#usedMs = 0;
    while (this.#waiting.length > 0 && this.#usedMs < TIME_SLICE_MS) this.#waiting.shift()?.();
  }
}
