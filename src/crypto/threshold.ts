/**
 * Threshold BLS, as the paper's five operations (§2.1). A share of a key is itself a BLS key, and a
 * combined signature is a plain BLS signature under the group's key.
 */
import { BLS_SIGNATURE_BYTES, parsePoint } from './bls-backend.js';
import { blsSign, blsVerify } from './bls.js';
import { mcl, placeOf, toG2 } from './mcl.js';

/** KeyGen: its last step, for the public keys and for a secret share. consensus/dkg runs the rest. */
export { addCommitments, addShares } from './feldman.js';

/** ShareSign. */
export const signShare = blsSign;

/** Verify-ShareSign. */
export const verifyShare = blsVerify;

/**
 * Combine, from each member's index to its signature share. Undefined on malformed bytes. It trusts
 * the shares, so verify the result: one check instead of t+1, unless somebody lied.
 */
export function combineShares(shares: ReadonlyMap<number, Uint8Array>): Uint8Array | undefined {
  const points = [...shares.values()].map((share) => parsePoint(share, BLS_SIGNATURE_BYTES, toG2));
  if (points.length === 0 || !points.every((point) => point !== undefined)) return undefined;
  return mcl.recoverG2([...shares.keys()].map(placeOf), points).serialize();
}

/** Verify-TSign. */
export const verifyThreshold = blsVerify;
