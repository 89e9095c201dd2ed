/**
 * Feldman's verifiable secret sharing. A polynomial is its coefficients, lowest first, and its
 * commitments are their public keys. Callers pass only commitments that are valid public keys.
 */
import { at } from '../util/at.js';
import { blsPublicKeyOf } from './bls.js';
import { mcl, placeOf, toG1, toScalar } from './mcl.js';

export function commitTo(polynomial: readonly Uint8Array[]): Uint8Array[] {
  return polynomial.map((coefficient) => blsPublicKeyOf(coefficient));
}

/** The share of each member. */
export function splitSecret(polynomial: readonly Uint8Array[], size: number): Uint8Array[] {
  const coefficients = polynomial.map(toScalar);
  return Array.from({ length: size }, (_, member) =>
    mcl.shareFr(coefficients, placeOf(member)).serialize(),
  );
}

/** Whether a member's share lies on the committed polynomial. Any 32 bytes name a scalar. */
export function isCommittedShare(
  commitments: readonly Uint8Array[],
  member: number,
  share: Uint8Array,
): boolean {
  const expected = mcl.shareG1(commitments.map(toG1), placeOf(member));
  const scalar = toScalar(share);
  if (scalar.isZero()) return expected.isZero();
  return expected.isEqual(toG1(blsPublicKeyOf(scalar.serialize())));
}

/** A member's share of the sum of the dealers' secrets. Undefined for zero, which is no key. */
export function addShares(shares: readonly Uint8Array[]): Uint8Array | undefined {
  const sum = shares.reduce((total, share) => mcl.add(total, toScalar(share)), new mcl.Fr());
  return sum.isZero() ? undefined : sum.serialize();
}

export interface GroupKeys {
  readonly publicKey: Uint8Array;
  readonly verificationKeys: readonly Uint8Array[];
}

/** The public keys of the sum of the dealers' secrets, and of each member's share of it. */
export function addCommitments(
  dealers: readonly (readonly Uint8Array[])[],
  size: number,
): GroupKeys {
  const sums = at(dealers, 0).map((_, degree) =>
    dealers.reduce((sum, each) => mcl.add(sum, toG1(at(each, degree))), new mcl.G1()),
  );
  return {
    publicKey: at(sums, 0).serialize(),
    verificationKeys: Array.from({ length: size }, (_, member) =>
      mcl.shareG1(sums, placeOf(member)).serialize(),
    ),
  };
}
