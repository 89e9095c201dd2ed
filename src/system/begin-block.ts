import { numberToBytesBE } from '@noble/curves/utils.js';
import { keccakHex } from '../crypto/hash.js';
import { RANDOMNESS_ADDRESS } from './addresses.js';
import type { SystemEvm } from './system-evm.js';

/** The first two variables of Randomness.sol. */
const OPEN_BLOCK_SLOT = 0n;
const SEEDS_SLOT = 1n;

/**
 * Runs before each block's transactions, and settles the randomness requests of the block before.
 * It is `Randomness.beginBlock` without the EVM: a block that follows no request costs one read.
 */
export function beginBlock(evm: SystemEvm): void {
  const openBlock = evm.getStorage(RANDOMNESS_ADDRESS, OPEN_BLOCK_SLOT);
  if (openBlock === 0n) return;
  const seedSlot = keccakHex(numberToBytesBE(openBlock, 32), numberToBytesBE(SEEDS_SLOT, 32));
  evm.setStorage(RANDOMNESS_ADDRESS, BigInt(seedSlot), BigInt(evm.block.randomness));
  evm.setStorage(RANDOMNESS_ADDRESS, OPEN_BLOCK_SLOT, 0n);
}
