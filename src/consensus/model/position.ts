import { at } from '../../util/at.js';
import type { Delivery } from './delivery.js';

export interface Shape {
  readonly chains: number;
  readonly groups: number;
}

/** A delivery before it is numbered. */
export type Ordered = Pick<Delivery, 'blocks' | 'timestampsMs' | 'flushed'>;

/** All that ordering needs to resume after a delivery. It follows from the deliveries alone. */
export interface Position {
  /** For each chain, the height of its lowest undelivered block. */
  readonly heights: readonly number[];
  /** For each chain, the time of its latest delivered block: the paper's vector V. */
  readonly timesMs: readonly number[];
  /** For each chain, whether its last block is delivered. */
  readonly closed: readonly boolean[];
  /** For each group, whether its flush has begun. */
  readonly flushing: readonly boolean[];
  /** The latest consensus timestamp. */
  readonly timeMs: number;
}

export function groupOf(chain: number, groups: number): number {
  return chain % groups;
}

/** A chain's index among those of its group. */
export function laneOf(chain: number, groups: number): number {
  return Math.floor(chain / groups);
}

/** From one item for each chain, those of one group, by lane. */
export function ofGroup<T>(items: readonly T[], group: number, groups: number): T[] {
  return items.filter((_, chain) => groupOf(chain, groups) === group);
}

/** Where an epoch begins. `startMs` is the consensus time before it. */
export function startPosition({ chains, groups }: Shape, startMs: number): Position {
  return {
    heights: Array<number>(chains).fill(0),
    timesMs: Array<number>(chains).fill(startMs),
    closed: Array<boolean>(chains).fill(false),
    flushing: Array<boolean>(groups).fill(false),
    timeMs: startMs,
  };
}

export function advance(position: Position, { blocks, timestampsMs, flushed }: Ordered): Position {
  const heights = [...position.heights];
  const timesMs = [...position.timesMs];
  const closed = [...position.closed];
  const flushing = [...position.flushing];
  for (const { chain, height, timestampMs, last } of blocks) {
    heights[chain] = height + 1;
    timesMs[chain] = timestampMs;
    closed[chain] = last;
    flushing[groupOf(chain, flushing.length)] = flushed;
  }
  return { heights, timesMs, closed, flushing, timeMs: at(timestampsMs, blocks.length - 1) };
}

/** Whether the epoch's last delivery is made. */
export function isFinished(position: Position): boolean {
  return position.closed.every(Boolean);
}
