import type { Hex } from '../../encoding/hex.js';

export function quantity(value: number | bigint): Hex {
  return `0x${value.toString(16)}`;
}
