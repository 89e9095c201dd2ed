export const BLS_PUBLIC_KEY_BYTES = 48;
export const BLS_SIGNATURE_BYTES = 96;

/** The ciphersuite of Ethereum's beacon chain: keys in G1, with proofs of possession. */
export const BLS_DST = 'BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_';

/**
 * Points are accepted only compressed, in the prime-order subgroup and other than infinity. So a
 * key has exactly one valid signature on a message, which the VRF and the randomness depend on.
 */
export interface BlsBackend {
  readonly sign: (secretKey: Uint8Array, message: Uint8Array) => Uint8Array;
  readonly verify: (publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array) => boolean;
  readonly publicKeyOf: (secretKey: Uint8Array) => Uint8Array;
  readonly isPublicKey: (bytes: Uint8Array) => boolean;
}

/** The point that these bytes name, or undefined if the library refuses them. */
export function parsePoint<Point>(
  bytes: Uint8Array,
  length: number,
  parse: (bytes: Uint8Array) => Point,
): Point | undefined {
  if (bytes.length !== length) return undefined;
  try {
    return parse(bytes);
  } catch {
    return undefined;
  }
}
