import * as c from '../../encoding/codec.js';
import { MAX_CHAINS } from './limits.js';

/** The place of one lattice block, and of the agreement that fills it. */
export interface Slot {
  readonly epoch: number;
  readonly chain: number;
  readonly height: number;
}

export const slotCodec = c.struct<Slot>({
  epoch: c.uint,
  chain: c.uintUpTo(MAX_CHAINS - 1),
  height: c.uint,
});

/** How far the compaction chain has taken each chain: the slots below are done with. */
export interface Frontier {
  readonly epoch: number;
  readonly heights: readonly number[];
}

export function isBehind(slot: Slot, { epoch, heights }: Frontier): boolean {
  return slot.epoch === epoch ? slot.height < (heights[slot.chain] ?? 0) : slot.epoch < epoch;
}
