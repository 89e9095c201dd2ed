import type { Transaction } from '../transaction/transaction.js';

const PAYMENT_GAS = 21_000;
/** About a payment's share of the bytes that proposals carry. */
const PAYMENT_BYTES = 1024;

/** How many plain payments fill a block. Claims are counted in these places. */
export function placesIn(blockGasLimit: bigint): number {
  return Math.floor(Number(blockGasLimit) / PAYMENT_GAS);
}

/**
 * How much of a block a transaction can take from others, however little it then pays. One starts
 * only if its whole gas limit fits in what is left. So a block runs just one of those that declare
 * all of its gas, and each claims every place. Up to half a block's gas, the claim is one place.
 */
export function claimOf({ gasLimit, raw }: Transaction, blockGasLimit: bigint): number {
  const perBlock = placesIn(blockGasLimit - gasLimit) + 1;
  const forGas = Math.floor(placesIn(blockGasLimit) / perBlock);
  return Math.max(forGas, Math.ceil(raw.length / PAYMENT_BYTES));
}
