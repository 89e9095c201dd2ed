import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

/** Lower-case hexadecimal with its prefix, so that equal values are equal strings. */
export type Hex = `0x${string}`;
/** 32 bytes. */
export type Hash = Hex;
/** 20 bytes. */
export type Address = Hex;

export const ZERO_HASH: Hash = `0x${'00'.repeat(32)}`;
export const ZERO_ADDRESS: Address = `0x${'00'.repeat(20)}`;

// Node's Buffer is several times faster; browsers, which run the light client, lack it.
const hasBuffer = typeof Buffer === 'function';

export function toHex(bytes: Uint8Array): Hex {
  if (!hasBuffer) return `0x${bytesToHex(bytes)}`;
  // A copy, because asking a small array for its `buffer` makes V8 move it off the heap, slowly.
  return `0x${Buffer.from(bytes).toString('hex')}`;
}

/** Throws on an odd length or a character that is not a hexadecimal digit. */
export function fromHex(hex: Hex): Uint8Array {
  const digits = hex.slice(2);
  // Buffer would stop without a word at what it cannot read.
  const isSound = hasBuffer && digits.length % 2 === 0 && !/[^0-9a-f]/.test(digits);
  return isSound ? new Uint8Array(Buffer.from(digits, 'hex')) : hexToBytes(digits);
}

/** As a storage slot or its value is written. */
export function wordOf(value: bigint): Hash {
  return `0x${value.toString(16).padStart(64, '0')}`;
}
