import type { Address } from '../../encoding/hex.js';
import type { NodeIdentity } from '../model/epoch.js';

/** A notary that missed this many heights in a row is not waited for. */
const PATIENCE = 2;

/** Who has been silent of late on which chain, so that it does not cost 2λ at every height. */
export class Attendance {
  private readonly missed = new Map<Address, number[]>();

  isExpected(node: Address, chain: number): boolean {
    return (this.missed.get(node)?.[chain] ?? 0) < PATIENCE;
  }

  /** A late proposal counts too, or a slow notary would never be waited for again. */
  heard(node: Address, chain: number): void {
    this.countsOf(node)[chain] = 0;
  }

  absent(node: Address, chain: number): void {
    const counts = this.countsOf(node);
    counts[chain] = (counts[chain] ?? 0) + 1;
  }

  keepOnly(nodes: readonly NodeIdentity[]): void {
    const kept = new Set(nodes.map(({ address }) => address));
    for (const node of this.missed.keys()) if (!kept.has(node)) this.missed.delete(node);
  }

  private countsOf(node: Address): number[] {
    const counts = this.missed.get(node) ?? [];
    this.missed.set(node, counts);
    return counts;
  }
}
