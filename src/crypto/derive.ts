import { mapHashToField } from '@noble/curves/abstract/modular.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';

/** Secret bytes for one purpose, by HKDF-SHA256. Other purposes or salts give unrelated bytes. */
export function deriveBytes(
  secret: Uint8Array,
  purpose: string,
  length: number,
  salt?: Uint8Array,
): Uint8Array {
  return hkdf(sha256, secret, salt, utf8ToBytes(`dexon ${purpose}`), length);
}

/** A secret key in [1, order), big-endian. The 128 spare bits make its bias negligible. */
export function deriveKey(
  secret: Uint8Array,
  purpose: string,
  order: bigint,
  salt?: Uint8Array,
): Uint8Array {
  return mapHashToField(deriveBytes(secret, purpose, 48, salt), order);
}
