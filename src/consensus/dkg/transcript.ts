/** What is kept of a key generation: enough for each member to recover its share from its seed. */
import { equalBytes } from '@noble/curves/utils.js';
import { blsPublicKeyOf, isBlsPublicKey } from '../../crypto/bls.js';
import { linkOf, padShare } from '../../crypto/share-encryption.js';
import { addCommitments, addShares } from '../../crypto/threshold.js';
import * as c from '../../encoding/codec.js';
import { at } from '../../util/at.js';
import { blsPublicKeyCodec } from '../model/epoch-codecs.js';
import type { Committee } from '../model/epoch.js';
import { MAX_COMMITTEE_SIZE } from '../model/limits.js';
import type { NodeKeys } from '../model/node-keys.js';
import {
  labelOf,
  memberIndexCodec,
  memberOf,
  sharesCodec,
  type Dealing,
  type Dkg,
} from './dealing.js';

export interface QualifiedDealing extends Dealing {
  readonly dealer: number;
}

const transcriptCodec = c.struct({
  id: c.hash,
  dealings: c.list(
    c.struct({ dealer: memberIndexCodec, oneTimeKey: blsPublicKeyCodec, shares: sharesCodec }),
    MAX_COMMITTEE_SIZE,
  ),
});

export function createCommittee(
  { id, members }: Dkg,
  dealings: readonly QualifiedDealing[],
): Committee {
  const commitments = dealings.map((dealing) => dealing.commitments);
  const transcript = c.encode(transcriptCodec, { id, dealings });
  return { members, ...addCommitments(commitments, members.length), transcript };
}

/**
 * This node's share of the committee's key. Undefined if it is no member, or if it was dealt a bad
 * share and was away when it could have complained.
 */
export function recoverShare(committee: Committee, keys: NodeKeys): Uint8Array | undefined {
  const member = memberOf(committee, keys.identity.address);
  if (member === undefined) return undefined;
  const { id, dealings } = c.decode(transcriptCodec, committee.transcript);
  // A transcript in a genesis file has passed no check yet.
  if (!dealings.every(({ oneTimeKey }) => isBlsPublicKey(oneTimeKey))) return undefined;
  const share = addShares(
    dealings.map(({ dealer, oneTimeKey, shares }) => {
      const link = linkOf(keys.blsSecretKey, oneTimeKey);
      return padShare(at(shares, member), link, labelOf(id, dealer), member);
    }),
  );
  const verificationKey = at(committee.verificationKeys, member);
  return share && equalBytes(blsPublicKeyOf(share), verificationKey) ? share : undefined;
}
