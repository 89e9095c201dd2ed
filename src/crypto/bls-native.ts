import type * as Blst from '@chainsafe/blst';
import { toHex, type Hex } from '../encoding/hex.js';
import { RecentMap } from '../util/recent-map.js';
import {
  BLS_PUBLIC_KEY_BYTES,
  BLS_SIGNATURE_BYTES,
  parsePoint,
  type BlsBackend,
} from './bls-backend.js';
import { loadNative } from './native.js';

const MAX_PARSED_KEYS = 4096;

export function nativeBls(): BlsBackend | undefined {
  const blst = loadNative('@chainsafe/blst') as typeof Blst | undefined;
  if (blst === undefined) return undefined;

  const parsedKeys = new RecentMap<Hex, Blst.PublicKey | undefined>(MAX_PARSED_KEYS);
  // blst checks the subgroup and infinity only when asked.
  const parseKey = (key: Uint8Array) =>
    parsePoint(key, BLS_PUBLIC_KEY_BYTES, (bytes) => blst.PublicKey.fromBytes(bytes, true));
  const parseSignature = (signature: Uint8Array) =>
    parsePoint(signature, BLS_SIGNATURE_BYTES, (b) => blst.Signature.fromBytes(b, true, true));

  return {
    sign: (secretKey, message) => blst.SecretKey.fromBytes(secretKey).sign(message).toBytes(),
    verify(publicKey, message, signature) {
      if (publicKey.length !== BLS_PUBLIC_KEY_BYTES) return false;
      const key = parsedKeys.remember(toHex(publicKey), () => parseKey(publicKey));
      const point = parseSignature(signature);
      return key !== undefined && point !== undefined && blst.verify(message, key, point);
    },
    publicKeyOf: (secretKey) => blst.SecretKey.fromBytes(secretKey).toPublicKey().toBytes(),
    isPublicKey: (bytes) => parseKey(bytes) !== undefined,
  };
}
