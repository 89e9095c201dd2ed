import type * as Secp256k1 from 'secp256k1';
import { at } from '../util/at.js';
import { loadNative } from './native.js';

/** Signatures are r ‖ s ‖ recovery bit. Every operation throws on bad input. */
export interface EcdsaBackend {
  sign(digest: Uint8Array, secretKey: Uint8Array): Uint8Array;
  recover(digest: Uint8Array, signature: Uint8Array, compressed: boolean): Uint8Array;
  publicKeyOf(secretKey: Uint8Array): Uint8Array;
  decompress(publicKey: Uint8Array): Uint8Array;
}

export function nativeEcdsa(): EcdsaBackend | undefined {
  // The package's main file would hide a missing addon behind a slow fallback of its own.
  const addon = loadNative('secp256k1', 'secp256k1/bindings.js') as typeof Secp256k1 | undefined;
  return (
    addon && {
      sign(digest, secretKey) {
        const signed = new Uint8Array(65);
        signed[64] = addon.ecdsaSign(digest, secretKey, {}, signed.subarray(0, 64)).recid;
        return signed;
      },
      recover: (digest, signature, compressed) =>
        addon.ecdsaRecover(signature.subarray(0, 64), at(signature, 64), digest, compressed),
      publicKeyOf: (secretKey) => addon.publicKeyCreate(secretKey, true),
      decompress: (publicKey) => addon.publicKeyConvert(publicKey, false),
    }
  );
}

export async function portableEcdsa(): Promise<EcdsaBackend> {
  const { secp256k1 } = await import('@noble/curves/secp256k1.js');
  return {
    sign(digest, secretKey) {
      const signed = secp256k1.sign(digest, secretKey, { prehash: false, format: 'recovered' });
      return Uint8Array.of(...signed.subarray(1), at(signed, 0));
    },
    recover: (digest, signature, compressed) =>
      secp256k1.Signature.fromBytes(signature.subarray(0, 64))
        .addRecoveryBit(at(signature, 64))
        .recoverPublicKey(digest)
        .toBytes(compressed),
    publicKeyOf: (secretKey) => secp256k1.getPublicKey(secretKey, true),
    decompress: (publicKey) => secp256k1.Point.fromBytes(publicKey).toBytes(false),
  };
}
