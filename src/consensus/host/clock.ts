export interface Instant {
  /** For timers: it never goes back. */
  readonly steadyMs: number;
  /** Since 1970, for blocks' timestamps. */
  readonly wallMs: number;
}

/**
 * Time as consensus sees it. Nothing sets a timer: code asks whether a moment has come, and the
 * clock remembers the earliest that has not, which is when the node must look again.
 */
export class Clock {
  steadyMs = 0;
  wallMs = 0;
  wakeAtMs = Infinity;

  set({ steadyMs, wallMs }: Instant): void {
    this.steadyMs = steadyMs;
    this.wallMs = wallMs;
    this.wakeAtMs = Infinity;
  }

  reached(steadyMs: number): boolean {
    if (this.steadyMs >= steadyMs) return true;
    this.wakeAtMs = Math.min(this.wakeAtMs, steadyMs);
    return false;
  }
}

/** Comes due once a period for as long as it is asked, first a period after the first asking. */
export class Interval {
  private dueAtMs: number | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly periodMs: number,
  ) {}

  due(): boolean {
    this.dueAtMs ??= this.clock.steadyMs + this.periodMs;
    if (!this.clock.reached(this.dueAtMs)) return false;
    this.dueAtMs = this.clock.steadyMs + this.periodMs;
    this.clock.reached(this.dueAtMs);
    return true;
  }
}
