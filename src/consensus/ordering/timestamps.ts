import { at } from '../../util/at.js';
import type { LatticeBlock } from '../model/block.js';
import { groupOf, laneOf, ofGroup, type Position } from '../model/position.js';

/**
 * The paper's Algorithm 3, for the next blocks of one group: after each, the lower median of the
 * latest times of the group's chains. A minority of chains cannot pull it past the others' times.
 */
export function medianTimesMs(position: Position, blocks: readonly LatticeBlock[]): number[] {
  const groups = position.flushing.length;
  const group = groupOf(at(blocks, 0).chain, groups);
  const timesMs = Float64Array.from(ofGroup(position.timesMs, group, groups));
  return blocks.map(({ chain, timestampMs }) => {
    timesMs[laneOf(chain, groups)] = timestampMs;
    return at(timesMs.toSorted(), (timesMs.length - 1) >> 1);
  });
}

/** Raises each time to the one before it, where it is lower. */
export function neverDecreasing(timesMs: readonly number[], startMs: number): number[] {
  let latestMs = startMs;
  return timesMs.map((timeMs) => (latestMs = Math.max(latestMs, timeMs)));
}
