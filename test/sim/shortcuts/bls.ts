import * as real from '../../../src/crypto/bls.js';
import { RecentMap } from '../../../src/util/recent-map.js';
import { keyOf, MAX_REMEMBERED, memoized } from './memo.js';

export * from '../../../src/crypto/bls.js';

export const origins = new RecentMap<string, { secretKey; message }>(MAX_REMEMBERED);
export const blsPublicKeyOf = memoized(real.blsPublicKeyOf);
export const blsVerify = memoized(real.blsVerify);

export const blsSign = memoized((secretKey, message) => {
  const signature = real.blsSign(secretKey, message);
  origins.set(keyOf(signature), { secretKey, message });
  blsVerify.learn(true, blsPublicKeyOf(secretKey), message, signature);
  return signature;
});
