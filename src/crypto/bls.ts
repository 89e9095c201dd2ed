/** BLS signatures on BLS12-381: 32-byte secret keys, 48-byte public keys, 96-byte signatures. */
import { nativeBls } from './bls-native.js';

export const BLS_ORDER = 0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001n;

const backend = nativeBls() ?? (await import('./bls-portable.js')).portableBls;

export function blsSign(secretKey: Uint8Array, message: Uint8Array): Uint8Array {
  return backend.sign(secretKey, message);
}

/** False, never a throw, on malformed bytes. */
export function blsVerify(
  publicKey: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
): boolean {
  return backend.verify(publicKey, message, signature);
}

export function blsPublicKeyOf(secretKey: Uint8Array): Uint8Array {
  return backend.publicKeyOf(secretKey);
}

/** Whether the bytes are a compressed point of G1's prime-order subgroup, other than infinity. */
export function isBlsPublicKey(bytes: Uint8Array): boolean {
  return backend.isPublicKey(bytes);
}
