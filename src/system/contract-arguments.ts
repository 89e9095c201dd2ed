/** Keys and signatures as contracts take them: the EIP-2537 precompiles know no compressed point. */
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { fromHex, toHex, type Hex } from '../encoding/hex.js';
import type { Registration } from './registration-text.js';

/** `BLS.G1` or `BLS.G2`. */
export interface PointArgument {
  readonly words: readonly bigint[];
}

/** `IStaking.Registration`. */
export interface RegistrationArgument {
  readonly publicKey: readonly [bigint, bigint];
  readonly signature: Hex;
  readonly blsPublicKey: PointArgument;
  readonly blsSignature: PointArgument;
}

function bytesOf(value: Uint8Array | Hex): Uint8Array {
  return typeof value === 'string' ? fromHex(value) : value;
}

function pointOf(...coordinates: bigint[]): PointArgument {
  return { words: coordinates.flatMap((value) => [value >> 256n, BigInt.asUintN(256, value)]) };
}

export function blsKeyArgument(publicKey: Uint8Array | Hex): PointArgument {
  const { x, y } = bls12_381.G1.Point.fromBytes(bytesOf(publicKey)).toAffine();
  return pointOf(x, y);
}

export function blsSignatureArgument(signature: Uint8Array | Hex): PointArgument {
  const { x, y } = bls12_381.G2.Point.fromBytes(bytesOf(signature)).toAffine();
  return pointOf(x.c0, x.c1, y.c0, y.c1);
}

export function registrationArgument(registration: Registration): RegistrationArgument {
  const { identity, signature, blsSignature } = registration;
  const { x, y } = secp256k1.Point.fromBytes(identity.publicKey).toAffine();
  return {
    publicKey: [x, y],
    signature: toHex(signature),
    blsPublicKey: blsKeyArgument(identity.blsPublicKey),
    blsSignature: blsSignatureArgument(blsSignature),
  };
}
