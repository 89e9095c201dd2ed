import type { Clock } from '../host/clock.js';
import type { Lattice } from './lattice.js';

/** Deploy tools wait for confirmations, so even an idle network makes blocks. */
const IDLE_INTERVAL_MS = 1000;
/** Each height costs a few threshold signatures, however little it carries. */
const BUSY_INTERVAL_MS = 50;

/**
 * Decides when chains start a height. Ordering needs every chain to move, so they move together: a
 * height that any chain has started is due on all, and the next waits until all have finished.
 */
export class Pacer {
  dueHeight = -1;
  private raisedAtMs = -Infinity;
  private restingSinceMs: number | undefined;

  constructor(
    private readonly lattice: Lattice,
    private readonly clock: Clock,
    /** False for a chain that is closed, or too far ahead of execution. */
    private readonly mayGrow: (chain: number) => boolean,
  ) {}

  isDue(chain: number): boolean {
    return this.lattice.nextHeight(chain) <= this.dueHeight && this.mayGrow(chain);
  }

  /** Some honest node has started this height. */
  join(height: number): void {
    if (height <= this.dueHeight) return;
    this.dueHeight = height;
    this.raisedAtMs = this.clock.steadyMs;
    this.restingSinceMs = undefined;
  }

  step(hasWork: () => boolean): void {
    const { lattice, clock } = this;
    for (const chain of lattice.chains) this.join(lattice.nextHeight(chain) - 1);
    const heights = lattice.chains.filter(this.mayGrow).map((chain) => lattice.nextHeight(chain));
    const lowest = Math.min(...heights);
    if (heights.length === 0 || lowest <= this.dueHeight) return;

    this.restingSinceMs ??= clock.steadyMs;
    if (
      clock.reached(this.restingSinceMs + IDLE_INTERVAL_MS) ||
      (hasWork() && clock.reached(this.raisedAtMs + BUSY_INTERVAL_MS))
    ) {
      this.join(lowest);
    }
  }
}
