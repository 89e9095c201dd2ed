import type { Header } from '../../storage/header.js';

/** EIP-4844's floor, which the BLOBBASEFEE opcode gives where there are no blobs. */
export const BLOB_BASE_FEE = 1n;

/**
 * MetaMask takes the price as its fee cap, and blocks come fast, so it outlasts five full ones.
 * A tip buys no place in the order; it is above zero so that raising it by a tenth changes it.
 */
export function suggestFees({ nextBaseFee }: Header): { price: bigint; tip: bigint } {
  const tip = nextBaseFee / 10n + 1n;
  return { price: 2n * nextBaseFee + tip, tip };
}
