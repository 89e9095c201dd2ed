/**
 * From one epoch's blocklattice to the compaction chain. Each group of chains has its own total
 * order (paper §5.1), and their outputs merge by consensus timestamp, then by group. The result
 * depends on the blocks alone, never on the order in which they arrive.
 */
import { at } from '../../util/at.js';
import type { LatticeBlock } from '../model/block.js';
import { advance, groupOf, type Ordered, type Position, type Shape } from '../model/position.js';
import { medianTimesMs, neverDecreasing } from './timestamps.js';
import { TotalOrder, type Layer } from './total-order.js';

export { advance, groupOf, isFinished, startPosition } from '../model/position.js';
export type { Ordered, Position, Shape };

interface Group {
  readonly order: TotalOrder;
  /** Ordered within the group, and not yet merged. */
  readonly layers: Layer[];
  /** The medians of `layers[0]`, and the highest of them. */
  front: { readonly mediansMs: number[]; readonly peakMs: number } | undefined;
}

export class Compaction {
  private readonly groups: Group[];
  private readonly nextHeights: number[];

  constructor(
    private readonly shape: Shape,
    private position: Position,
  ) {
    this.nextHeights = [...position.heights];
    this.groups = Array.from({ length: shape.groups }, (_, group) => {
      return { order: new TotalOrder(group, position), layers: [], front: undefined };
    });
  }

  /**
   * Takes a chain's next undelivered block, and gives the deliveries that it completes. A block may
   * come before those it acks. Once the last block of every chain is in, the rest is flushed.
   */
  add(block: LatticeBlock): Ordered[] {
    const { order, layers } = at(this.groups, groupOf(block.chain, this.shape.groups));
    for (const layer of order.add(block)) layers.push(layer);
    this.nextHeights[block.chain] = block.height + 1;

    const deliveries: Ordered[] = [];
    for (let next = this.release(); next !== undefined; next = this.release()) {
      deliveries.push(next);
    }
    return deliveries;
  }

  /** How many of this chain's blocks are added and not delivered. */
  backlog(chain: number): number {
    return at(this.nextHeights, chain) - at(this.position.heights, chain);
  }

  private release(): Ordered | undefined {
    // An open group with nothing to show could still produce the earliest delivery.
    if (this.groups.some((group) => group.layers.length === 0 && !group.order.isDrained())) {
      return undefined;
    }
    let earliest: Group | undefined;
    for (const group of this.groups) {
      if (group.layers.length === 0) continue;
      if (earliest === undefined || this.nextTimeMs(group) < this.nextTimeMs(earliest)) {
        earliest = group;
      }
    }
    if (earliest === undefined) return undefined;

    const timestampsMs = neverDecreasing(this.frontOf(earliest).mediansMs, this.position.timeMs);
    const ordered = { ...at(earliest.layers, 0), timestampsMs };
    earliest.layers.shift();
    earliest.front = undefined;
    this.position = advance(this.position, ordered);
    return ordered;
  }

  private nextTimeMs(group: Group): number {
    return Math.max(this.position.timeMs, this.frontOf(group).peakMs);
  }

  private frontOf(group: Group): NonNullable<Group['front']> {
    if (group.front === undefined) {
      const mediansMs = medianTimesMs(this.position, at(group.layers, 0).blocks);
      group.front = { mediansMs, peakMs: Math.max(...mediansMs) };
    }
    return group.front;
  }
}
