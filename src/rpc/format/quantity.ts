import type { Hex } from '../../encoding/hex.js';

export function quantity(value: number | bigint): Hex {
  return `0x${value.toString(16)}`;
}

/** The value's low bytes, with leading zeros. */
export function padded(value: bigint, bytes: number): Hex {
  return `0x${BigInt.asUintN(8 * bytes, value)
    .toString(16)
    .padStart(2 * bytes, '0')}`;
}
