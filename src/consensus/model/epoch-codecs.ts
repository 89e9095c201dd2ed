import { BLS_PUBLIC_KEY_BYTES, BLS_SIGNATURE_BYTES } from '../../crypto/bls-backend.js';
import * as c from '../../encoding/codec.js';
import type { Committee, Config, Epoch, NodeIdentity } from './epoch.js';
import { MAX_CHAINS, MAX_COMMITTEE_SIZE, MAX_NODES } from './limits.js';

/** The CRS set, and a notary set for each chain. */
export const MAX_SEATS = MAX_CHAINS + 1;
/** A full validator set, and the newcomer that outbids one of it. */
export const MAX_CANDIDATES = MAX_NODES + 1;
/** The candidates, and committee members who have left the validator set and still serve. */
export const MAX_ROSTER = 2 * MAX_CANDIDATES;
/** Every dealer's 32 bytes for every member, with room for the rest. */
const MAX_TRANSCRIPT_BYTES = 34 * MAX_COMMITTEE_SIZE ** 2;

export const blsPublicKeyCodec = c.fixedBytes(BLS_PUBLIC_KEY_BYTES);
export const blsSignatureCodec = c.fixedBytes(BLS_SIGNATURE_BYTES);

export const configCodec = c.struct<Config>({
  protocolVersion: c.uint32,
  chains: c.uintUpTo(MAX_CHAINS),
  groups: c.uintUpTo(MAX_CHAINS),
  notarySetSize: c.uintUpTo(MAX_COMMITTEE_SIZE),
  crsSetSize: c.uintUpTo(MAX_COMMITTEE_SIZE),
  lambdaMs: c.uint,
  epochMs: c.uint,
  gasLimit: c.uint,
  minStake: c.uint256,
});

export const identityCodec = c.struct<NodeIdentity>({
  address: c.address,
  publicKey: c.fixedBytes(33),
  blsPublicKey: blsPublicKeyCodec,
});

export const membersCodec = c.list(identityCodec, MAX_COMMITTEE_SIZE);

export const committeeCodec = c.struct<Committee>({
  members: membersCodec,
  publicKey: blsPublicKeyCodec,
  verificationKeys: c.list(blsPublicKeyCodec, MAX_COMMITTEE_SIZE),
  transcript: c.bytes(MAX_TRANSCRIPT_BYTES),
});

export const epochCodec = c.struct<Epoch>({
  number: c.uint,
  crs: c.hash,
  config: configCodec,
  nodes: c.list(identityCodec, MAX_ROSTER),
  committees: c.list(committeeCodec, MAX_SEATS),
  crsSet: c.uintUpTo(MAX_SEATS - 1),
  notarySets: c.list(c.uintUpTo(MAX_SEATS - 1), MAX_CHAINS),
});
