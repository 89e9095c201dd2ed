import { Field } from '@noble/curves/abstract/modular.js';
import { BLS_ORDER, blsSign, origins } from './bls.js';
import * as real from '../../../src/crypto/threshold.js';
import { keyOf } from './memo.js';

export * from '../../../src/crypto/threshold.js';

const scalars = Field(BLS_ORDER);

/** Interpolating the shares' secret keys, and signing with the result, gives the same signature. */
export function combineShares(shares: ReadonlyMap<number, Uint8Array>): Uint8Array | undefined {
  const known = [...shares].map(([member, share]) => {
    return { x: BigInt(member + 1), ...origins.get(keyOf(share)) };
  });
  const { message } = known[0] ?? {};
  if (!message || !known.every((each) => each.message && keyOf(each.message) === keyOf(message))) {
    return real.combineShares(shares);
  }
  const terms = known.map(({ x, secretKey }) => {
    const others = known.filter((other) => other.x !== x).map((other) => other.x);
    const above = others.reduce((product, other) => product * other, scalars.fromBytes(secretKey));
    const below = others.reduce((product, other) => product * (other - x), 1n);
    return scalars.div(scalars.create(above), scalars.create(below));
  });
  return blsSign(scalars.toBytes(terms.reduce((a, b) => scalars.add(a, b))), message);
}
