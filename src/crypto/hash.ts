import { createKeccak } from 'hash-wasm';
import type { Hash } from '../encoding/hex.js';

const hasher = await createKeccak(256);

function absorb(parts: Uint8Array[]): typeof hasher {
  hasher.init();
  for (const part of parts) hasher.update(part);
  return hasher;
}

/** Keccak-256 of the parts, end to end. */
export function keccak256(...parts: Uint8Array[]): Uint8Array {
  return absorb(parts).digest('binary');
}

export function keccakHex(...parts: Uint8Array[]): Hash {
  return `0x${absorb(parts).digest('hex')}`;
}
