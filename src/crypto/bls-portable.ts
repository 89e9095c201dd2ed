/** BLS in plain JavaScript: for browsers, and for platforms without a build of blst. */
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { equalBytes } from '@noble/curves/utils.js';
import {
  BLS_DST,
  BLS_PUBLIC_KEY_BYTES,
  BLS_SIGNATURE_BYTES,
  parsePoint,
  type BlsBackend,
} from './bls-backend.js';

const { G1, G2, longSignatures } = bls12_381;

function parseStrictly<Point extends { is0(): boolean; toBytes(): Uint8Array }>(
  group: { fromBytes(bytes: Uint8Array): Point },
  bytes: Uint8Array,
  length: number,
): Point | undefined {
  const point = parsePoint(bytes, length, () => group.fromBytes(bytes));
  return point && !point.is0() && equalBytes(point.toBytes(), bytes) ? point : undefined;
}

export const portableBls: BlsBackend = {
  sign: (secretKey, message) =>
    longSignatures.sign(longSignatures.hash(message, BLS_DST), secretKey).toBytes(),
  verify(publicKey, message, signature) {
    const key = parseStrictly(G1.Point, publicKey, BLS_PUBLIC_KEY_BYTES);
    const point = parseStrictly(G2.Point, signature, BLS_SIGNATURE_BYTES);
    if (key === undefined || point === undefined) return false;
    return longSignatures.verify(point, longSignatures.hash(message, BLS_DST), key);
  },
  publicKeyOf: (secretKey) => longSignatures.getPublicKey(secretKey).toBytes(),
  isPublicKey: (bytes) => parseStrictly(G1.Point, bytes, BLS_PUBLIC_KEY_BYTES) !== undefined,
};
