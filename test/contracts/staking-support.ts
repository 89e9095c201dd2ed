import { id } from 'ethers';
import { statementBytes } from '../../src/consensus/model/statement.js';
import { sign } from '../../src/crypto/ecdsa.js';
import { keccak256 } from '../../src/crypto/hash.js';
import { registrationArgument } from '../../src/system/contract-arguments.js';
import { createRegistration } from '../../src/system/registration.js';
import { DXN, GENESIS_HASH, NODES, STAKING } from '../support/contract-chain.js';

export const MIN_STAKE = 1000n * DXN;
export const [UNKNOWN, ACTIVE, JAILED, LEFT, SLASHED] = [0n, 1n, 2n, 3n, 4n];

export function proofOf(keys, owner, chainId = 23737) {
  return registrationArgument(createRegistration(keys, { chainId, owner }));
}

export function register(chain, owner, keys, value = MIN_STAKE) {
  return chain.send(owner, STAKING, 'register', [proofOf(keys, owner)], { value });
}

export function signed(keys, fields, genesisHash = GENESIS_HASH) {
  const place = { kind: 'commit', epoch: 0, chain: 1, height: 7, round: 1 };
  const statement = statementBytes(genesisHash, { ...place, ...fields });
  return { statement, signature: sign(keccak256(statement), keys.secretKey) };
}

export function doubleVote(keys, fields = {}, genesisHash = GENESIS_HASH) {
  return {
    first: signed(keys, { ...fields, value: id('one block') }, genesisHash),
    second: signed(keys, { ...fields, value: id('another') }, genesisHash),
  };
}

export async function nodeSetOf(chain, view = 'nodeSet') {
  return Array.from(await chain.read(STAKING, view), (node) => node.toLowerCase());
}

export const activeNodesOf = (chain) => nodeSetOf(chain, 'activeNodes');

/** Options for `openEpoch`: of the first `count` nodes, all but `absent` answered. Nobody earned. */
export function rollCall(count, ...absent) {
  const entryOf = (node, i) => ({ node, present: !absent.includes(i), points: 0 });
  return { participation: NODES.slice(0, count).map(entryOf) };
}

export async function passEpochs(chain, count, opening = {}) {
  let snapshot;
  for (let i = 0; i < count; i++) snapshot = await chain.openEpoch(opening);
  return snapshot;
}
