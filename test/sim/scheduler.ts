import { setImmediate } from 'node:timers/promises';

interface Event {
  readonly atMs: number;
  action: (() => void) | undefined;
}

/** The virtual clock. Events of the same moment run in the order in which they were scheduled. */
export class Scheduler {
  nowMs = 0;
  /** Latest first. */
  private readonly events: Event[] = [];
  private hasSettled = false;
  private readonly outside: Promise<unknown>[] = [];

  after(delayMs: number, action: () => void): () => void {
    const event: Event = { atMs: this.nowMs + delayMs, action };
    let [low, high] = [0, this.events.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.events[middle].atMs > event.atMs) low = middle + 1;
      else high = middle;
    }
    this.events.splice(low, 0, event);
    return () => (event.action = undefined);
  }

  sleep(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      this.after(delayMs, () => {
        this.hasSettled = true;
        resolve();
      });
    });
  }

  /** Stops the clock until this work, on a real disk for example, is done. */
  waitFor<T>(work: Promise<T>): Promise<T> {
    this.outside.push(work.catch(() => {}));
    return work;
  }

  /** Whatever awaited a sleep, or outside work, runs to its next wait. */
  async settle(): Promise<void> {
    do {
      await Promise.all(this.outside.splice(0));
      await setImmediate();
    } while (this.outside.length > 0);
    this.hasSettled = false;
  }

  /** Runs until `done` or the deadline, and says whether `done` came first. */
  async run(deadlineMs: number, done: () => boolean = () => false): Promise<boolean> {
    while (!done()) {
      if ((this.events.at(-1)?.atMs ?? Infinity) > deadlineMs) {
        this.nowMs = deadlineMs;
        return false;
      }
      const { atMs, action } = this.events.pop();
      this.nowMs = Math.max(this.nowMs, atMs);
      action?.();
      if (this.hasSettled || this.outside.length > 0) await this.settle();
    }
    return true;
  }
}
