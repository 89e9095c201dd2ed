/**
 * Hashed ElGamal in G1, whose decryption can be shown to others without harm to the receiver.
 *
 * A dealer publishes a one-time key g^r with its BLS signature H(label)^r. The pad for the holder of
 * g^x comes from the link g^rx. To complain, the holder reveals the link, and anyone checks it by
 * e(link, H(label)) = e(g^x, H(label)^r). The signature shows that the dealer knows r, so the link
 * tells it nothing new: without it, a dealer could copy another's one-time key and have an honest
 * dealer's share opened. Each dealing must have its own label.
 */
import { at } from '../util/at.js';
import { isBlsPublicKey } from './bls.js';
import { deriveBytes } from './derive.js';
import { mcl, toG1, toG2, toScalar } from './mcl.js';

/** Diffie-Hellman: either side's secret key with the other's valid public key gives the same link. */
export function linkOf(secretKey: Uint8Array, publicKey: Uint8Array): Uint8Array {
  return mcl.mul(toG1(publicKey), toScalar(secretKey)).serialize();
}

/** Encrypts a share, or decrypts one. Its commitments make up for the lack of a MAC. */
export function padShare(
  share: Uint8Array,
  link: Uint8Array,
  label: Uint8Array,
  member: number,
): Uint8Array {
  const pad = deriveBytes(link, `share pad ${member}`, share.length, label);
  return pad.map((byte, index) => byte ^ at(share, index));
}

/** `proof` is the one-time key's signature on the label, verified before. */
export function isLink(
  link: Uint8Array,
  receiverKey: Uint8Array,
  label: Uint8Array,
  proof: Uint8Array,
): boolean {
  if (!isBlsPublicKey(link)) return false;
  const claimed = mcl.millerLoop(toG1(link), mcl.hashAndMapToG2(label));
  const expected = mcl.millerLoop(mcl.neg(toG1(receiverKey)), toG2(proof));
  return mcl.finalExp(mcl.mul(claimed, expected)).isOne();
}
