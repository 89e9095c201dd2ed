import assert from 'node:assert/strict';
import { BLS_ORDER, blsPublicKeyOf } from '../../crypto/bls.js';
import { deriveKey } from '../../crypto/derive.js';
import { addressOf, publicKeyOf, SECP256K1_ORDER } from '../../crypto/ecdsa.js';
import type { NodeIdentity } from './epoch.js';

export const SEED_BYTES = 32;

/** All of a node's secrets. They follow from the seed, so the seed is the only thing to back up. */
export interface NodeKeys {
  readonly seed: Uint8Array;
  /** secp256k1: signs votes and system messages. */
  readonly secretKey: Uint8Array;
  /** Makes VRF tickets and decrypts threshold shares. */
  readonly blsSecretKey: Uint8Array;
  readonly identity: NodeIdentity;
}

export function nodeKeysOf(seed: Uint8Array): NodeKeys {
  assert.equal(seed.length, SEED_BYTES, `a node's seed has ${SEED_BYTES} bytes`);
  const secretKey = deriveKey(seed, 'node key', SECP256K1_ORDER);
  const blsSecretKey = deriveKey(seed, 'BLS key', BLS_ORDER);
  const publicKey = publicKeyOf(secretKey);
  const address = addressOf(publicKey);
  assert(address !== undefined);
  const identity = { address, publicKey, blsPublicKey: blsPublicKeyOf(blsSecretKey) };
  return { seed, secretKey, blsSecretKey, identity };
}
