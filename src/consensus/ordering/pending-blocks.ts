import { at } from '../../util/at.js';
import type { LatticeBlock } from '../model/block.js';
import { groupOf, laneOf, ofGroup, type Position } from '../model/position.js';

/** A block whose parent and acks have all entered before it. */
export interface Entered {
  readonly block: LatticeBlock;
  /**
   * For each lane, how many of its blocks this one sees. Paths through delivered blocks are left
   * out: they lead only to other delivered blocks, which no rule asks about.
   */
  readonly reach: Float64Array;
}

interface Lane {
  /** How many blocks are delivered, which is the height of `entered[0]`. */
  delivered: number;
  readonly entered: Entered[];
  /** These follow `entered`. The first acks a block that has not entered. */
  readonly waiting: LatticeBlock[];
  /** How many acks of the first waiting block are known to have entered. */
  acksMet: number;
  lastAdded: boolean;
}

/** One group's undelivered blocks, and what each of them sees: the paper's pending set. */
export class PendingBlocks {
  private readonly lanes: Lane[];
  private readonly groups: number;

  constructor(
    private readonly group: number,
    position: Position,
  ) {
    this.groups = position.flushing.length;
    const closed = ofGroup(position.closed, group, this.groups);
    this.lanes = ofGroup(position.heights, group, this.groups).map((delivered, lane) => {
      return { delivered, entered: [], waiting: [], acksMet: 0, lastAdded: at(closed, lane) };
    });
  }

  get size(): number {
    return this.lanes.length;
  }

  add(block: LatticeBlock): void {
    const lane = this.laneFor(block.chain);
    if (lane.lastAdded || block.height !== enteredCount(lane) + lane.waiting.length) {
      throw new RangeError(`block ${block.chain}/${block.height} is not the next of its chain`);
    }
    if (block.acks.some((ack) => groupOf(ack.chain, this.groups) !== this.group)) {
      throw new RangeError(`block ${block.chain}/${block.height} acks outside its group`);
    }
    lane.waiting.push(block);
    lane.lastAdded = block.last;
    let moved = this.enterNext(lane);
    while (moved) {
      moved = false;
      for (const each of this.lanes) while (this.enterNext(each)) moved = true;
    }
  }

  /** The lane's lowest undelivered block, if that has entered. */
  head(lane: number): Entered | undefined {
    return at(this.lanes, lane).entered[0];
  }

  /** Whether every block that the lane's head acks is delivered. */
  isCandidate(lane: number): boolean {
    const reach = this.head(lane)?.reach;
    if (reach === undefined) return false;
    return this.lanes.every((other, i) => i === lane || (reach[i] ?? 0) <= other.delivered);
  }

  /** From how many lanes this lane's head is seen, by any pending block: the paper's |ANS(b)|. */
  lanesSeeing(lane: number): number {
    const { delivered } = at(this.lanes, lane);
    return this.lanes.filter((other) => (other.entered.at(-1)?.reach[lane] ?? 0) > delivered)
      .length;
  }

  deliverHead(index: number): LatticeBlock {
    const lane = at(this.lanes, index);
    const { block } = at(lane.entered, 0);
    lane.entered.shift();
    lane.delivered++;
    return block;
  }

  /** Whether every chain's last block has entered, so that nothing more can come. */
  isComplete(): boolean {
    return this.lanes.every((lane) => lane.lastAdded && lane.waiting.length === 0);
  }

  private laneFor(chain: number): Lane {
    return at(this.lanes, laneOf(chain, this.groups));
  }

  private enterNext(lane: Lane): boolean {
    const block = lane.waiting[0];
    if (block === undefined) return false;
    for (; lane.acksMet < block.acks.length; lane.acksMet++) {
      const ack = at(block.acks, lane.acksMet);
      if (ack.height >= enteredCount(this.laneFor(ack.chain))) return false;
    }
    lane.entered.push({ block, reach: this.reachOf(block, lane.entered.at(-1)) });
    lane.waiting.shift();
    lane.acksMet = 0;
    return true;
  }

  private reachOf(block: LatticeBlock, parent: Entered | undefined): Float64Array {
    const reach = parent?.reach.slice() ?? new Float64Array(this.size);
    reach[laneOf(block.chain, this.groups)] = block.height + 1;
    for (const { chain, height } of block.acks) {
      const { entered, delivered } = this.laneFor(chain);
      // A block that is seen already, by another path, adds nothing.
      if (height < delivered || height < (reach[laneOf(chain, this.groups)] ?? 0)) continue;
      const further = at(entered, height - delivered).reach;
      for (let i = 0; i < reach.length; i++) reach[i] = Math.max(reach[i] ?? 0, further[i] ?? 0);
    }
    return reach;
  }
}

function enteredCount(lane: Lane): number {
  return lane.delivered + lane.entered.length;
}
