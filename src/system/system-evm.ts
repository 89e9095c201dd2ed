import type { Address, Hash } from '../encoding/hex.js';

/** The caller of every system call, as in EIP-2935. Nobody holds its key. */
export const SYSTEM_ADDRESS: Address = '0xfffffffffffffffffffffffffffffffffffffffe';

export interface SystemCallResult {
  readonly succeeded: boolean;
  /** The return data, or the revert data. */
  readonly output: Uint8Array;
}

/** The state of the block being built, before its transactions, as the protocol may use it. */
export interface SystemEvm {
  readonly genesisHash: Hash;
  readonly block: { readonly number: number; readonly randomness: Hash };
  /** A call from SYSTEM_ADDRESS. It pays nothing, uses none of the block's gas and keeps no logs. */
  call(to: Address, data: Uint8Array): Promise<SystemCallResult>;
  /** Direct access, which is much cheaper than a call. The contract must exist. */
  getStorage(contract: Address, slot: bigint): bigint;
  setStorage(contract: Address, slot: bigint, value: bigint): void;
  /** Creates the account if need be, and leaves its balance and storage alone. */
  setCode(account: Address, code: Uint8Array): void;
  /** Mints. */
  credit(account: Address, amount: bigint): void;
}
