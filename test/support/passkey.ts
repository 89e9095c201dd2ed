import { p256 } from '@noble/curves/nist.js';
import { concat, getBytes, id } from 'ethers';

export const P256_ADDRESS = `0x${'100'.padStart(40, '0')}`;

/** A valid input of P256VERIFY: a digest, its signature and the public key. */
export function signedByPasskey(): string {
  const [digest, secretKey] = [id('a message'), id('a passkey')].map((hash) => getBytes(hash));
  const signature = p256.sign(digest, secretKey, { prehash: false });
  return concat([digest, signature, p256.getPublicKey(secretKey, false).subarray(1)]);
}
