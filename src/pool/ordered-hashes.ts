import type { Hash } from '../encoding/hex.js';
import { MAX_ORDERED, ORDERED_PATIENCE_BLOCKS } from './limits.js';

/**
 * Hashes that decided blocks hold, until execution reports on them. The pool may not have their
 * bodies yet. A report can also overtake its block's decision, as when a node syncs, so no mark
 * lasts for ever.
 */
export class OrderedHashes {
  /** The block count at which each was marked, oldest first. */
  private readonly marks = new Map<Hash, number>();
  private blocks = 0;

  has(hash: Hash): boolean {
    return this.marks.has(hash);
  }

  mark(hash: Hash): void {
    this.marks.delete(hash);
    this.marks.set(hash, this.blocks);
  }

  clear(hash: Hash): void {
    this.marks.delete(hash);
  }

  countBlock(): void {
    this.blocks++;
  }

  /** The marks that are too old, or too many. */
  overdue(): Hash[] {
    const hashes: Hash[] = [];
    for (const [hash, markedAt] of this.marks) {
      const isRecent = this.blocks - markedAt < ORDERED_PATIENCE_BLOCKS;
      if (isRecent && this.marks.size - hashes.length <= MAX_ORDERED) break;
      hashes.push(hash);
    }
    return hashes;
  }
}
