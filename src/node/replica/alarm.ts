import type { Timers } from './ports.js';

/** One timer, which rings at the earliest of the times that it has been given. */
export class Alarm {
  private set: { readonly atMs: number; readonly cancel: () => void } | undefined;

  constructor(
    private readonly timers: Timers,
    private readonly ring: () => void,
  ) {}

  /** In the next turn of the event loop. */
  ringSoon(): void {
    this.ringBy(-Infinity);
  }

  /** On the steady clock. */
  ringBy(atMs: number): void {
    if (this.set && this.set.atMs <= atMs) return;
    this.cancel();
    const cancel = this.timers.after(Math.max(0, atMs - this.timers.now().steadyMs), () => {
      this.set = undefined;
      this.ring();
    });
    this.set = { atMs, cancel };
  }

  cancel(): void {
    this.set?.cancel();
    this.set = undefined;
  }
}
