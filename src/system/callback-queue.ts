/** The callback queue of Randomness.sol, read and written in its storage without the EVM. */
import { numberToBytesBE } from '@noble/curves/utils.js';
import { keccakHex } from '../crypto/hash.js';
import { toHex, type Address } from '../encoding/hex.js';
import { RANDOMNESS_ADDRESS } from './addresses.js';
import type { SystemEvm } from './system-evm.js';

/** The contract's variables. */
export const SLOT = {
  openBlock: 0n,
  seeds: 1n,
  requests: 2n,
  queue: 4n,
  queueEnd: 5n,
  queueStart: 6n,
  creditOf: 7n,
  nextBaseFee: 8n,
  pausedBlock: 9n,
} as const;

/** As in the contract's `callbackFee`. */
const OVERHEAD_GAS = 45_000;

export interface Callback {
  readonly id: bigint;
  readonly requester: Address;
  /** Of its whole transaction. */
  readonly gasLimit: number;
  readonly prepaid: bigint;
}

/** Where Solidity keeps a mapping's entry. */
export function entrySlot(mapping: bigint, key: bigint): bigint {
  return BigInt(keccakHex(numberToBytesBE(key, 32), numberToBytesBE(mapping, 32)));
}

export class CallbackQueue {
  constructor(private readonly evm: Pick<SystemEvm, 'block' | 'getStorage' | 'setStorage'>) {}

  get length(): number {
    return Number(this.read(SLOT.queueEnd) - this.read(SLOT.queueStart));
  }

  get isPaused(): boolean {
    return this.read(SLOT.pausedBlock) === BigInt(this.evm.block.number);
  }

  /** `index` counts from the oldest. */
  at(index: number): Callback {
    const entry = this.read(entrySlot(SLOT.queue, this.read(SLOT.queueStart) + BigInt(index)));
    const id = BigInt.asUintN(64, entry);
    const request = this.read(entrySlot(SLOT.requests, id));
    const gas = Number(BigInt.asUintN(24, request >> 224n));
    return {
      id,
      requester: toHex(numberToBytesBE(BigInt.asUintN(160, request >> 64n), 20)),
      gasLimit: gas + Math.floor(gas / 63) + OVERHEAD_GAS,
      prepaid: entry >> 64n,
    };
  }

  removeOldest(): void {
    const start = this.read(SLOT.queueStart);
    this.write(entrySlot(SLOT.queue, start), 0n);
    this.write(SLOT.queueStart, start + 1n);
  }

  addCredit(requester: Address, amount: bigint): void {
    const slot = entrySlot(SLOT.creditOf, BigInt(requester));
    this.write(slot, this.read(slot) + amount);
  }

  pauseNextBlock(): void {
    this.write(SLOT.pausedBlock, BigInt(this.evm.block.number + 1));
  }

  setNextBaseFee(baseFee: bigint): void {
    if (this.read(SLOT.nextBaseFee) !== baseFee) this.write(SLOT.nextBaseFee, baseFee);
  }

  private read(slot: bigint): bigint {
    return this.evm.getStorage(RANDOMNESS_ADDRESS, slot);
  }

  private write(slot: bigint, value: bigint): void {
    this.evm.setStorage(RANDOMNESS_ADDRESS, slot, value);
  }
}
