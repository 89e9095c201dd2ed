/**
 * R(i+1) = hash(TSig(R(i), S)), from shares that the CRS set puts on the chain (paper §3.3). S, the
 * last seal of the epoch before, is not in the paper. It comes after this set's key is frozen; without
 * it, t+1 members could try out dealings until the key re-elects them, epoch after epoch.
 */
import assert from 'node:assert/strict';
import { keccakHex } from '../../crypto/hash.js';
import { combineShares, verifyShare } from '../../crypto/threshold.js';
import { fromHex, type Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { crsSetOf } from '../model/epoch.js';
import { threshold } from '../model/quorum.js';
import { statementBytes } from '../model/statement.js';
import type { Beacon, Ledger } from './ledger-state.js';

export function crsMessage(genesisHash: Hash, { epoch, past }: Ledger): Uint8Array {
  const value = keccakHex(fromHex(epoch.crs), fromHex(past.lastRandomness));
  return statementBytes(genesisHash, { kind: 'crs', epoch: epoch.number, value });
}

export function awaitsCrsShare({ heard, nextCrs }: Beacon, member: number): boolean {
  return nextCrs === undefined && !heard.some((entry) => entry.member === member);
}

export function addCrsShare(
  ledger: Ledger,
  genesisHash: Hash,
  member: number,
  share: Uint8Array,
): Beacon {
  const { epoch, beacon } = ledger;
  const { members, verificationKeys } = crsSetOf(epoch);
  const valid = verifyShare(at(verificationKeys, member), crsMessage(genesisHash, ledger), share);
  const heard = [...beacon.heard, { member, share: valid ? share : undefined }];
  const shares = new Map(heard.flatMap((each) => (each.share ? [[each.member, each.share]] : [])));
  if (shares.size < threshold(members.length)) return { heard, nextCrs: undefined };
  const signature = combineShares(shares);
  assert(signature !== undefined, 'verified shares combine');
  return { heard: [], nextCrs: keccakHex(signature) };
}
