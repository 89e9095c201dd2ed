/** secp256k1 as Ethereum uses it. A signature is r ‖ s ‖ 0 or 1, with s in the lower half. */
import { equalBytes, numberToBytesBE } from '@noble/curves/utils.js';
import { toHex, type Address } from '../encoding/hex.js';
import { at } from '../util/at.js';
import { nativeEcdsa, portableEcdsa } from './ecdsa-backend.js';
import { keccak256 } from './hash.js';

export const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const HIGHEST_S = numberToBytesBE(SECP256K1_ORDER / 2n, 32);

const backend = nativeEcdsa() ?? (await portableEcdsa());

function isCanonical(signature: Uint8Array): boolean {
  if (signature.length !== 65 || at(signature, 64) > 1) return false;
  return Buffer.compare(signature.subarray(32, 64), HIGHEST_S) <= 0;
}

function recover(
  digest: Uint8Array,
  signature: Uint8Array,
  compressed: boolean,
): Uint8Array | undefined {
  if (digest.length !== 32 || !isCanonical(signature)) return undefined;
  try {
    return backend.recover(digest, signature, compressed);
  } catch {
    return undefined;
  }
}

/** Deterministic (RFC 6979): signing again after a restart gives the same bytes. */
export function sign(digest: Uint8Array, secretKey: Uint8Array): Uint8Array {
  return backend.sign(digest, secretKey);
}

/**
 * Checks by recovery, as contracts do. Plain verification ignores the last byte, so it would pass
 * votes that could never be used as evidence.
 */
export function verify(digest: Uint8Array, signature: Uint8Array, publicKey: Uint8Array): boolean {
  const signer = recover(digest, signature, publicKey.length === 33);
  return signer !== undefined && equalBytes(signer, publicKey);
}

/** The signer's compressed key. */
export function recoverPublicKey(
  digest: Uint8Array,
  signature: Uint8Array,
): Uint8Array | undefined {
  return recover(digest, signature, true);
}

export function recoverAddress(digest: Uint8Array, signature: Uint8Array): Address | undefined {
  const signer = recover(digest, signature, false);
  return signer && addressOfPoint(signer);
}

/** Compressed, 33 bytes. */
export function publicKeyOf(secretKey: Uint8Array): Uint8Array {
  return backend.publicKeyOf(secretKey);
}

/** Takes either form of a key. Undefined if the bytes are no point of the curve. */
export function addressOf(publicKey: Uint8Array): Address | undefined {
  try {
    return addressOfPoint(backend.decompress(publicKey));
  } catch {
    return undefined;
  }
}

function addressOfPoint(uncompressed: Uint8Array): Address {
  return toHex(keccak256(uncompressed.subarray(1)).subarray(12));
}
