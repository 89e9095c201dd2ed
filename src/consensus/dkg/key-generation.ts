/**
 * The public side of a joint-Feldman key generation, which every observer computes alike.
 *
 * 1. Deal: each member publishes commitments and an encrypted share for every member.
 * 2. Review: each member publishes its complaints, if any. A justified one disqualifies the dealer,
 *    and a false one the complainer.
 *
 * A review also confirms its author's final share: every dealing it did not complain of gave it a
 * good share, and the final share is a sum over some of those.
 *
 * Each member is heard once in each phase, and a proven fault is never checked again. So whatever
 * members send, a run costs at most n dealing checks and 2n complaint checks.
 */
import { isBlsPublicKey } from '../../crypto/bls.js';
import * as c from '../../encoding/codec.js';
import { at } from '../../util/at.js';
import { membersCodec } from '../model/epoch-codecs.js';
import type { Committee } from '../model/epoch.js';
import { MAX_COMMITTEE_SIZE } from '../model/limits.js';
import { quorum, threshold } from '../model/quorum.js';
import {
  dealingCodec,
  isJustified,
  isWellFormed,
  type Complaint,
  type Dealing,
  type Dkg,
} from './dealing.js';
import { createCommittee, type QualifiedDealing } from './transcript.js';

export type Phase = 'deal' | 'review';

/** The last step that a member took. */
export type Standing = 'silent' | 'dealt' | 'reviewed' | 'disqualified';

export interface KeyGeneration extends Dkg {
  /** Beside each member. Fixed once reviews begin, so that all members review the same ones. */
  readonly dealings: readonly (Dealing | undefined)[];
  readonly standings: readonly Standing[];
}

export const keyGenerationCodec = c.struct<KeyGeneration>({
  id: c.hash,
  members: membersCodec,
  dealings: c.list(c.optional(dealingCodec), MAX_COMMITTEE_SIZE),
  standings: c.list(c.oneOf('silent', 'dealt', 'reviewed', 'disqualified'), MAX_COMMITTEE_SIZE),
});

export function startKeyGeneration({ id, members }: Dkg): KeyGeneration {
  const dealings = members.map(() => undefined);
  return { id, members, dealings, standings: members.map(() => 'silent') };
}

function hasEnoughDealings({ members, dealings }: KeyGeneration): boolean {
  return dealings.filter((dealing) => dealing !== undefined).length >= threshold(members.length);
}

/** Whether this member's message of the phase is still missing. One that dealt too late reviews. */
export function awaits(session: KeyGeneration, phase: Phase, member: number): boolean {
  const standing = session.standings[member];
  if (phase === 'deal') return standing === 'silent';
  return (standing === 'silent' || standing === 'dealt') && hasEnoughDealings(session);
}

export function awaitsAnyone(session: KeyGeneration, phase: Phase): boolean {
  return session.members.some((_, member) => awaits(session, phase, member));
}

function withStanding(session: KeyGeneration, member: number, standing: Standing): KeyGeneration {
  return { ...session, standings: session.standings.with(member, standing) };
}

export function addDealing(
  session: KeyGeneration,
  dealer: number,
  dealing: Dealing,
): KeyGeneration {
  if (!isWellFormed(session, dealer, dealing)) return withStanding(session, dealer, 'disqualified');
  const dealings = session.dealings.with(dealer, dealing);
  return withStanding({ ...session, dealings }, dealer, 'dealt');
}

export function addReview(
  before: KeyGeneration,
  member: number,
  complaints: readonly Complaint[],
): KeyGeneration {
  let session = withStanding(before, member, 'reviewed');
  for (const complaint of complaints) {
    if (session.standings[complaint.dealer] === 'disqualified') continue;
    const dealing = session.dealings[complaint.dealer];
    if (dealing === undefined || !isJustified(session, dealing, member, complaint)) {
      return withStanding(session, member, 'disqualified');
    }
    session = withStanding(session, complaint.dealer, 'disqualified');
  }
  return session;
}

/**
 * The key, if it is ready. Among t+1 qualified dealers one is honest, so nobody knows the secret.
 * Among a quorum of reviewers t+1 are honest, so they can sign without the others.
 */
export function finishKeyGeneration(session: KeyGeneration): Committee | undefined {
  const { members, dealings, standings } = session;
  const qualified = dealings.flatMap((dealing, dealer): QualifiedDealing[] =>
    dealing && standings[dealer] !== 'disqualified' ? [{ ...dealing, dealer }] : [],
  );
  const confirmed = standings.filter((standing) => standing === 'reviewed').length;
  if (qualified.length < threshold(members.length)) return undefined;
  if (confirmed < quorum(members.length)) return undefined;
  const committee = createCommittee(session, qualified);
  return isBlsPublicKey(committee.publicKey) ? committee : undefined;
}

/** Whether a member skipped a step that was asked of it, or cheated in one. */
export function fellShort(session: KeyGeneration, member: number): boolean {
  return (
    session.dealings[member] === undefined ||
    at(session.standings, member) === 'disqualified' ||
    awaits(session, 'review', member)
  );
}
