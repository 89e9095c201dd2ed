import type { Address, Hash } from '../encoding/hex.js';

export interface AccessListItem {
  readonly address: Address;
  readonly storageKeys: readonly Hash[];
}

/** EIP-7702. A bad signature here voids the item, not the transaction, so it is not checked. */
export interface Authorization {
  readonly chainId: bigint;
  readonly address: Address;
  readonly nonce: bigint;
  readonly yParity: bigint;
  readonly r: bigint;
  readonly s: bigint;
}

/** The fields of a signed transaction, as plain data. */
export interface Transaction {
  readonly hash: Hash;
  readonly raw: Uint8Array;
  readonly type: 0 | 1 | 2 | 4;
  /** Absent in a legacy transaction from before EIP-155, which is valid on every chain. */
  readonly chainId: bigint | undefined;
  readonly nonce: bigint;
  /** In types 0 and 1, both fee fields are the gas price. */
  readonly maxPriorityFeePerGas: bigint;
  readonly maxFeePerGas: bigint;
  readonly gasLimit: bigint;
  /** Absent when a contract is created. */
  readonly to: Address | undefined;
  readonly value: bigint;
  /** A view into `raw`. */
  readonly data: Uint8Array;
  readonly accessList: readonly AccessListItem[];
  readonly authorizationList: readonly Authorization[];
  /** As encoded: the y parity in a typed transaction, mixed with the chain id in a legacy one. */
  readonly v: bigint;
  readonly r: bigint;
  readonly s: bigint;
}

/** A transaction that passed every check that needs no state. */
export interface CheckedTransaction extends Transaction {
  readonly sender: Address;
}

/** A refusal. Wallets match its message against go-ethereum's, so the wording is fixed. */
export class TransactionError extends Error {
  override name = 'TransactionError';
}

/** The most that the sender can be charged. */
export function maxCostOf(transaction: Transaction): bigint {
  return transaction.gasLimit * transaction.maxFeePerGas + transaction.value;
}

/** What one unit of gas costs the sender in a block with this base fee. */
export function effectiveGasPrice(transaction: Transaction, baseFee: bigint): bigint {
  const offered = baseFee + transaction.maxPriorityFeePerGas;
  return offered < transaction.maxFeePerGas ? offered : transaction.maxFeePerGas;
}
