import type { Address } from '../../encoding/hex.js';
import type { NodeIdentity } from '../epoch/epoch.js';

/** A notary that missed this many agreements in a row is not waited for. */
const PATIENCE = 3;

/** Who has been silent of late, so that a notary that is down does not cost 2λ at every height. */
export class Attendance {
  private readonly missed = new Map<Address, number>();

  isExpected(node: Address): boolean {
    return (this.missed.get(node) ?? 0) < PATIENCE;
  }

  /** A late proposal counts too, or a slow notary would never be waited for again. */
  heard(node: Address): void {
    this.missed.delete(node);
  }

  absent(node: Address): void {
    this.missed.set(node, (this.missed.get(node) ?? 0) + 1);
  }

  keepOnly(nodes: readonly NodeIdentity[]): void {
    const kept = new Set(nodes.map(({ address }) => address));
    for (const node of this.missed.keys()) if (!kept.has(node)) this.missed.delete(node);
  }
}
