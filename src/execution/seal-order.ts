import type { Seal } from '../consensus/model/seal.js';
import { keccakHex } from '../crypto/hash.js';
import { fromHex, type Address, type Hash } from '../encoding/hex.js';
import type { Candidate } from './carry-over.js';

const DOMAIN = Buffer.from('order');

/**
 * A delivery's transactions by sender, in an order drawn from the seal, and each sender's by nonce.
 * The seal is made after the delivery is fixed, so neither a sender nor a proposer picks a place.
 * The draw hashes the signature itself, which contracts never see: they get only its hash.
 */
export function inSealOrder(candidates: readonly Candidate[], { signature }: Seal): Candidate[] {
  const draws = new Map<Address, Hash>();
  const drawn = candidates.map((candidate) => {
    const { sender } = candidate;
    const draw = draws.get(sender) ?? keccakHex(DOMAIN, signature, fromHex(sender));
    draws.set(sender, draw);
    return { candidate, draw, nonce: candidate.transaction.nonce };
  });
  return drawn
    .sort((a, b) => compare(a.draw, b.draw) || compare(a.nonce, b.nonce))
    .map(({ candidate }) => candidate);
}

function compare<T extends string | bigint>(a: T, b: T): number {
  return a < b ? -1 : Number(a > b);
}
