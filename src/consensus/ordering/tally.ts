import type { Entered } from './pending-blocks.js';

/**
 * The heads' votes on the candidates, kept up to date instead of recounted (paper §4.2.2). Heads
 * and candidates are named by their lane. A block becomes a head once and a candidate once, at
 * O(N²) each, and leaves for free: by then it sees no candidate but itself.
 */
export class Tally {
  private readonly heads: (Entered | undefined)[];
  private readonly nominated = new Set<number>();
  /** At a · size + b, how many heads see both candidate a and candidate b. */
  private readonly together: Uint16Array;
  private headCount = 0;

  constructor(private readonly size: number) {
    this.heads = Array<undefined>(size).fill(undefined);
    this.together = new Uint16Array(size * size);
  }

  get candidates(): ReadonlySet<number> {
    return this.nominated;
  }

  /** How many lanes have no head. */
  get unknown(): number {
    return this.size - this.headCount;
  }

  hasHead(lane: number): boolean {
    return this.heads[lane] !== undefined;
  }

  /** How many heads see this candidate. */
  support(a: number): number {
    return this.both(a, a);
  }

  /** How many heads see candidate a and do not see candidate b. */
  wins(a: number, b: number): number {
    return this.both(a, a) - this.both(a, b);
  }

  addHead(lane: number, head: Entered): void {
    this.heads[lane] = head;
    this.headCount++;
    const seen = this.candidatesSeenBy(head);
    for (const a of seen) {
      for (const b of seen) this.together[a * this.size + b] = this.both(a, b) + 1;
    }
  }

  /** Makes a candidate of this lane's head. */
  nominate(a: number): void {
    this.nominated.add(a);
    const row = this.together.subarray(a * this.size, (a + 1) * this.size).fill(0);
    for (const head of this.heads) {
      if (head === undefined || !this.sees(head, a)) continue;
      for (const b of this.candidatesSeenBy(head)) row[b] = (row[b] ?? 0) + 1;
    }
    for (const b of this.nominated) this.together[b * this.size + a] = this.both(a, b);
  }

  remove(candidate: number): void {
    this.nominated.delete(candidate);
    this.heads[candidate] = undefined;
    this.headCount--;
  }

  private both(a: number, b: number): number {
    return this.together[a * this.size + b] ?? 0;
  }

  private sees(head: Entered, lane: number): boolean {
    return (head.reach[lane] ?? 0) > (this.heads[lane]?.block.height ?? Infinity);
  }

  private candidatesSeenBy(head: Entered): number[] {
    return [...this.nominated].filter((lane) => this.sees(head, lane));
  }
}
