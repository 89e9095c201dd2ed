/** The paper's VRF (§3.1) on BLS, whose signatures are unique: a node has one ticket, not many. */
import type { Hash } from '../encoding/hex.js';
import { blsSign, blsVerify } from './bls.js';
import { keccakHex } from './hash.js';

export const vrfProve = blsSign;
export const vrfVerify = blsVerify;

/**
 * The paper's |R − hash(signature)|, taken modulo 2^256. That is uniform whatever R is, so a
 * cut-off δ admits the same share of proposers in every epoch.
 */
export function vrfDistance(crs: Hash, proof: Uint8Array): bigint {
  return BigInt.asUintN(256, BigInt(crs) - BigInt(keccakHex(proof)));
}
