/** `Staking.Keys`: a node's two public keys, end to end in three words. */
import assert from 'node:assert/strict';
import type { NodeIdentity } from '../consensus/model/epoch.js';
import { addressOf } from '../crypto/ecdsa.js';
import { toHex, type Hash } from '../encoding/hex.js';

export interface PackedKeys {
  readonly words: readonly Hash[];
}

export const PACKED_KEYS_BYTES = 96;
const BLS_KEY_START = 33;
const BLS_KEY_END = 81;

export function packKeys({ publicKey, blsPublicKey }: NodeIdentity): PackedKeys {
  const bytes = new Uint8Array(PACKED_KEYS_BYTES);
  bytes.set(publicKey);
  bytes.set(blsPublicKey, BLS_KEY_START);
  return { words: [0, 32, 64].map((start) => toHex(bytes.subarray(start, start + 32))) };
}

/** Reads the first keys in these bytes. */
export function unpackKeys(packed: Uint8Array): NodeIdentity {
  const bytes = new Uint8Array(packed.subarray(0, BLS_KEY_END));
  const publicKey = bytes.slice(0, BLS_KEY_START);
  const address = addressOf(publicKey);
  assert(address !== undefined, 'the staking contract admits only keys that have signed');
  return { address, publicKey, blsPublicKey: bytes.slice(BLS_KEY_START, BLS_KEY_END) };
}
