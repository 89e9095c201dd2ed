/**
 * Total ordering of one group of chains (paper §4.2, Algorithm 2, with κ = 0).
 *
 * A chain's head is its lowest undelivered block, and a candidate is a head whose acks are all
 * delivered. Each head votes for the candidates that it sees. A candidate precedes if no other can
 * win Φ votes against it, whatever the unknown heads turn out to see.
 *
 * It departs from the paper in three ways. Φ is ⌊2N/3⌋+1, as 2f+1 is no majority at N = 2, 3 or 6.
 * Early delivery asks for ≥ Φ, as > Φ cannot happen at N = 4. And it uses the full criterion, as
 * the simplified one almost never holds.
 */
import { at } from '../../util/at.js';
import type { LatticeBlock } from '../model/block.js';
import type { Ordered, Position } from '../model/position.js';
import { quorum } from '../model/quorum.js';
import { PendingBlocks } from './pending-blocks.js';
import { Tally } from './tally.js';

export type Layer = Omit<Ordered, 'timestampsMs'>;

export class TotalOrder {
  private readonly pending: PendingBlocks;
  private readonly tally: Tally;
  private readonly phi: number;
  /** Once a flush begins, it runs to the end: the rule is not asked again. */
  private flushing: boolean;

  constructor(group: number, position: Position) {
    this.pending = new PendingBlocks(group, position);
    this.tally = new Tally(this.pending.size);
    this.phi = quorum(this.pending.size);
    this.flushing = at(position.flushing, group);
  }

  add(block: LatticeBlock): Layer[] {
    this.pending.add(block);
    this.admitHeads();
    const layers: Layer[] = [];
    for (let lanes = this.choose(); lanes.length > 0; lanes = this.choose()) {
      layers.push({ blocks: this.deliver(lanes), flushed: this.flushing });
    }
    return layers;
  }

  /** Whether the last block of every chain is delivered. */
  isDrained(): boolean {
    return this.tally.candidates.size === 0 && this.pending.isComplete();
  }

  private choose(): number[] {
    const chosen = this.flushing ? [] : this.applyRule();
    if (chosen.length > 0 || !this.pending.isComplete()) return chosen;
    this.flushing = true;
    return [...this.tally.candidates];
  }

  private applyRule(): number[] {
    const { tally, phi, pending } = this;
    const candidates = [...tally.candidates];
    const isStrong = (a: number): boolean => tally.support(a) >= phi;
    if (tally.unknown > 0 && !candidates.some(isStrong)) return [];

    // No candidate wins more votes than it has, so most need no look at their row.
    const bar = phi - tally.unknown;
    const rivals = candidates.filter((a) => tally.support(a) >= bar);
    const precedes = (b: number): boolean => rivals.every((a) => tally.wins(a, b) < bar);
    const preceding = candidates.filter(precedes);
    if (tally.unknown === 0) return preceding; // Normal delivery.

    const strong = preceding.filter(isStrong);
    const isEarly =
      strong.length > 0 &&
      candidates.every((b) => precedes(b) || strong.some((a) => tally.wins(a, b) >= phi)) &&
      preceding.every((b) => pending.lanesSeeing(b) >= pending.size - phi);
    return isEarly ? preceding : [];
  }

  private deliver(lanes: number[]): LatticeBlock[] {
    const blocks = lanes.map((lane) => this.pending.deliverHead(lane));
    for (const lane of lanes) this.tally.remove(lane);
    // Heads that waited for these blocks may be candidates now.
    for (let lane = 0; lane < this.pending.size; lane++) this.tryNominate(lane);
    this.admitHeads();
    return blocks.sort((a, b) => (a.hash < b.hash ? -1 : 1));
  }

  private admitHeads(): void {
    for (let lane = 0; lane < this.pending.size; lane++) {
      const head = this.pending.head(lane);
      if (head === undefined || this.tally.hasHead(lane)) continue;
      this.tally.addHead(lane, head);
      this.tryNominate(lane);
    }
  }

  private tryNominate(lane: number): void {
    const { tally, pending } = this;
    if (tally.hasHead(lane) && !tally.candidates.has(lane) && pending.isCandidate(lane)) {
      tally.nominate(lane);
    }
  }
}
