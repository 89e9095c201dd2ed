import { limitExceeded } from '../protocol/errors.js';
import { MAX_RUNNING_SCANS, SCAN_TIMEOUT_MS } from '../protocol/limits.js';
import { JobQueue } from './job-queue.js';
import type { Pacer } from './pacer.js';

/** A long read on the main thread, cut into steps between which consensus runs. */
export class Scan {
  readonly #deadlineMs = performance.now() + SCAN_TIMEOUT_MS;

  constructor(private readonly pacer: Pacer) {}

  isOverdue(): boolean {
    return performance.now() > this.#deadlineMs;
  }

  step<T>(work: () => T): Promise<T> {
    return this.pacer.run(work);
  }

  /** One step for each item. Refused if it takes too long. */
  async map<S, T>(items: Iterable<S>, work: (item: S) => T): Promise<T[]> {
    const results: T[] = [];
    for (const item of items) {
      if (this.isOverdue()) throw limitExceeded(`reading took over ${SCAN_TIMEOUT_MS} ms`);
      results.push(await this.step(() => work(item)));
    }
    return results;
  }
}

export class Scanner {
  readonly #line = new JobQueue(MAX_RUNNING_SCANS);

  constructor(private readonly pacer: Pacer) {}

  run<T>(job: (scan: Scan) => Promise<T>): Promise<T> {
    return this.#line.run(() => job(new Scan(this.pacer)));
  }

  close(): Promise<void> {
    return this.#line.close();
  }
}
