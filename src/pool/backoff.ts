import type { CheckedTransaction } from '../transaction/transaction.js';
import { MAX_REST_BLOCKS } from './limits.js';

/**
 * A transaction that the carry-over queue lets go has taken room in a lattice block, and paid
 * nothing. The first time, it is proposed again at once. Then it rests, twice as long each time.
 */
export class Backoff {
  private readonly releases = new WeakMap<CheckedTransaction, number>();
  /** The count of blocks at which each one's rest ends. */
  private readonly ends = new Map<CheckedTransaction, number>();
  private blocks = 0;

  isResting(transaction: CheckedTransaction): boolean {
    return this.ends.has(transaction);
  }

  wasReleased(transaction: CheckedTransaction): boolean {
    return this.releases.has(transaction);
  }

  noteReleased(transaction: CheckedTransaction): void {
    const before = this.releases.get(transaction) ?? 0;
    this.releases.set(transaction, before + 1);
    const rest = Math.min(2 ** before, MAX_REST_BLOCKS);
    if (before > 0) this.ends.set(transaction, this.blocks + rest);
  }

  forget(transaction: CheckedTransaction): void {
    this.ends.delete(transaction);
  }

  /** Gives those whose rest is over. */
  countBlock(): CheckedTransaction[] {
    this.blocks++;
    const rested: CheckedTransaction[] = [];
    for (const [transaction, end] of this.ends) if (end <= this.blocks) rested.push(transaction);
    for (const transaction of rested) this.ends.delete(transaction);
    return rested;
  }
}
