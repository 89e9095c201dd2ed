import assert from 'node:assert/strict';
import { recoverShare } from '../../src/consensus/dkg/transcript.js';
import type { Committee, Config } from '../../src/consensus/model/epoch.js';
import { nodeKeysOf, type NodeKeys } from '../../src/consensus/model/node-keys.js';
import { threshold } from '../../src/consensus/model/quorum.js';
import { keccak256 } from '../../src/crypto/hash.js';
import { combineShares, signShare } from '../../src/crypto/threshold.js';

export const TEST_CONFIG: Config = {
  protocolVersion: 1,
  chains: 2,
  groups: 1,
  notarySetSize: 16,
  crsSetSize: 16,
  lambdaMs: 250,
  epochMs: 3000,
  gasLimit: 30_000_000,
  minStake: 10n ** 21n,
};

/** The same nodes in every run. */
export function testNodes(count: number): NodeKeys[] {
  return Array.from({ length: count }, (_, index) =>
    nodeKeysOf(keccak256(Buffer.from(`test node ${index}`))),
  );
}

/** Signs as the committee, with the shares of the first t+1 of these nodes that have one. */
export function committeeSigner(
  committee: Committee,
  nodes: readonly NodeKeys[],
): (message: Uint8Array) => Uint8Array {
  const secrets = new Map<number, Uint8Array>();
  for (const keys of nodes) {
    if (secrets.size === threshold(committee.members.length)) break;
    const member = committee.members.findIndex((each) => each.address === keys.identity.address);
    const secret = recoverShare(committee, keys);
    if (secret) secrets.set(member, secret);
  }
  assert.equal(secrets.size, threshold(committee.members.length), 'too few shares');
  return (message) =>
    combineShares(new Map([...secrets].map(([i, secret]) => [i, signShare(secret, message)])));
}
