import * as real from '../../../src/crypto/ecdsa.js';
import { memoized } from './memo.js';

export * from '../../../src/crypto/ecdsa.js';

export const publicKeyOf = memoized(real.publicKeyOf);
export const recoverAddress = memoized(real.recoverAddress);
export const verify = memoized(real.verify);

export const sign = memoized((digest, secretKey) => {
  const signature = real.sign(digest, secretKey);
  verify.learn(true, digest, signature, publicKeyOf(secretKey));
  return signature;
});
