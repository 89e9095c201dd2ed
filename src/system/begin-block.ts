import { RANDOMNESS_ADDRESS } from './addresses.js';
import { entrySlot, SLOT } from './callback-queue.js';
import type { SystemEvm } from './system-evm.js';

/**
 * Runs before each block's transactions, and settles the randomness requests of the block before.
 * It is `Randomness.beginBlock` without the EVM: a block that follows no request costs one read.
 */
export function beginBlock(evm: SystemEvm): void {
  const openBlock = evm.getStorage(RANDOMNESS_ADDRESS, SLOT.openBlock);
  if (openBlock === 0n) return;
  const seed = BigInt(evm.block.randomness);
  evm.setStorage(RANDOMNESS_ADDRESS, entrySlot(SLOT.seeds, openBlock), seed);
  evm.setStorage(RANDOMNESS_ADDRESS, SLOT.openBlock, 0n);
}
