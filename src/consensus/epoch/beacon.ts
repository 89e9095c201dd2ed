/** R(i+1) = hash(TSig(R(i))), from shares that the CRS set puts on the chain (paper §3.3). */
import assert from 'node:assert/strict';
import { keccakHex } from '../../crypto/hash.js';
import { combineShares, verifyShare } from '../../crypto/threshold.js';
import { at } from '../../encoding/at.js';
import type { Hash } from '../../encoding/hex.js';
import { threshold } from '../quorum.js';
import { statementBytes } from '../statement.js';
import { crsSetOf, type Epoch } from './epoch.js';
import type { Beacon } from './ledger-state.js';

export function crsMessage(genesisHash: Hash, epoch: Epoch): Uint8Array {
  return statementBytes(genesisHash, { kind: 'crs', epoch: epoch.number, value: epoch.crs });
}

export function awaitsCrsShare({ heard, nextCrs }: Beacon, member: number): boolean {
  return nextCrs === undefined && !heard.some((entry) => entry.member === member);
}

export function addCrsShare(
  beacon: Beacon,
  genesisHash: Hash,
  epoch: Epoch,
  member: number,
  share: Uint8Array,
): Beacon {
  const { members, verificationKeys } = crsSetOf(epoch);
  const valid = verifyShare(at(verificationKeys, member), crsMessage(genesisHash, epoch), share);
  const heard = [...beacon.heard, { member, share: valid ? share : undefined }];
  const shares = new Map(heard.flatMap((each) => (each.share ? [[each.member, each.share]] : [])));
  if (shares.size < threshold(members.length)) return { heard, nextCrs: undefined };
  const signature = combineShares(shares);
  assert(signature !== undefined, 'verified shares combine');
  return { heard: [], nextCrs: keccakHex(signature) };
}
