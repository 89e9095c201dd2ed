/** One member's contribution to a key generation, and the proof that a share of it is bad. */
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { BLS_ORDER, blsPublicKeyOf, blsSign, blsVerify, isBlsPublicKey } from '../../crypto/bls.js';
import { deriveKey } from '../../crypto/derive.js';
import { commitTo, isCommittedShare, splitSecret } from '../../crypto/feldman.js';
import { keccakHex } from '../../crypto/hash.js';
import { isLink, linkOf, padShare } from '../../crypto/share-encryption.js';
import * as c from '../../encoding/codec.js';
import { fromHex, type Address, type Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { blsPublicKeyCodec, blsSignatureCodec, membersCodec } from '../model/epoch-codecs.js';
import type { NodeIdentity } from '../model/epoch.js';
import { MAX_COMMITTEE_SIZE } from '../model/limits.js';
import type { NodeKeys } from '../model/node-keys.js';
import { threshold } from '../model/quorum.js';

/** One run of the key generation. */
export interface Dkg {
  /** Commits to the occasion and the members, so that no two runs share a secret. */
  readonly id: Hash;
  readonly members: readonly NodeIdentity[];
}

export interface Dealing {
  /** Of a polynomial of degree t. */
  readonly commitments: readonly Uint8Array[];
  readonly oneTimeKey: Uint8Array;
  /** The one-time key's signature on the dealing's label. */
  readonly proof: Uint8Array;
  /** Encrypted, one for each member. */
  readonly shares: readonly Uint8Array[];
}

/** Lets anyone decrypt the one share that this dealer gave the complainer. */
export interface Complaint {
  readonly dealer: number;
  readonly link: Uint8Array;
}

export const memberIndexCodec = c.uintUpTo(MAX_COMMITTEE_SIZE - 1);
export const sharesCodec = c.list(c.fixedBytes(32), MAX_COMMITTEE_SIZE);

export const dealingCodec = c.struct<Dealing>({
  commitments: c.list(blsPublicKeyCodec, threshold(MAX_COMMITTEE_SIZE)),
  oneTimeKey: blsPublicKeyCodec,
  proof: blsSignatureCodec,
  shares: sharesCodec,
});

export const complaintsCodec = c.list(
  c.struct<Complaint>({ dealer: memberIndexCodec, link: blsPublicKeyCodec }),
  MAX_COMMITTEE_SIZE,
);

export function dkgOf(occasion: Hash, members: readonly NodeIdentity[]): Dkg {
  return { id: keccakHex(fromHex(occasion), c.encode(membersCodec, members)), members };
}

export function memberOf({ members }: Pick<Dkg, 'members'>, node: Address): number | undefined {
  const member = members.findIndex(({ address }) => address === node);
  return member < 0 ? undefined : member;
}

export function labelOf(id: Hash, dealer: number): Uint8Array {
  return concatBytes(fromHex(id), utf8ToBytes(`dexon dealing ${dealer}`));
}

/** Follows from the seed and the run alone, so a dealer that restarts deals the same again. */
export function createDealing({ id, members }: Dkg, dealer: number, keys: NodeKeys): Dealing {
  const label = labelOf(id, dealer);
  const secret = (purpose: string) => deriveKey(keys.seed, purpose, BLS_ORDER, label);
  const length = threshold(members.length);
  const polynomial = Array.from({ length }, (_, degree) => secret(`coefficient ${degree}`));
  const oneTimeSecret = secret('one-time key');
  return {
    commitments: commitTo(polynomial),
    oneTimeKey: blsPublicKeyOf(oneTimeSecret),
    proof: blsSign(oneTimeSecret, label),
    shares: splitSecret(polynomial, members.length).map((share, member) =>
      padShare(share, linkOf(oneTimeSecret, at(members, member).blsPublicKey), label, member),
    ),
  };
}

/** All that can be checked without a member's key. The functions below take this as given. */
export function isWellFormed({ id, members }: Dkg, dealer: number, dealing: Dealing): boolean {
  return (
    dealing.shares.length === members.length &&
    dealing.commitments.length === threshold(members.length) &&
    dealing.commitments.every(isBlsPublicKey) &&
    blsVerify(dealing.oneTimeKey, labelOf(id, dealer), dealing.proof)
  );
}

function opensBadShare(dkg: Dkg, dealing: Dealing, member: number, complaint: Complaint): boolean {
  const label = labelOf(dkg.id, complaint.dealer);
  const share = padShare(at(dealing.shares, member), complaint.link, label, member);
  return !isCommittedShare(dealing.commitments, member, share);
}

/** A complaint against each dealer whose share for this member is bad. */
export function reviewDealings(
  dkg: Dkg,
  dealings: readonly (Dealing | undefined)[],
  member: number,
  keys: NodeKeys,
): Complaint[] {
  return dealings.flatMap((dealing, dealer) => {
    if (dealing === undefined) return [];
    const complaint = { dealer, link: linkOf(keys.blsSecretKey, dealing.oneTimeKey) };
    return opensBadShare(dkg, dealing, member, complaint) ? [complaint] : [];
  });
}

export function isJustified(
  dkg: Dkg,
  dealing: Dealing,
  member: number,
  complaint: Complaint,
): boolean {
  const { blsPublicKey } = at(dkg.members, member);
  return (
    isLink(complaint.link, blsPublicKey, labelOf(dkg.id, complaint.dealer), dealing.proof) &&
    opensBadShare(dkg, dealing, member, complaint)
  );
}
