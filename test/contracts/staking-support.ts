import { id } from 'ethers';
import { statementBytes } from '../../src/consensus/model/statement.js';
import { sign } from '../../src/crypto/ecdsa.js';
import { keccak256 } from '../../src/crypto/hash.js';
import { registrationArgument } from '../../src/system/contract-arguments.js';
import { createRegistration } from '../../src/system/registration.js';
import { PARAMETERS } from '../../src/system/parameters.js';
import {
  DXN,
  GENESIS_HASH,
  GOVERNANCE,
  KEYS,
  NODES,
  OWNERS,
  STAKING,
} from '../support/contract-chain.js';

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

/** Shorthand for one chain, in which owner i owns node i. */
export function actorsOn(getChain) {
  const send = (by, name, inputs, value = 0n) =>
    getChain().send(OWNERS[by], STAKING, name, inputs, { value });
  const read = (name, ...inputs) => getChain().read(STAKING, name, ...inputs);
  const govern = (by, name, input) =>
    getChain().send(OWNERS[by], GOVERNANCE, name, [NODES[by], input]);
  const propose = async (by, values) => {
    const changes = Object.entries(values).map(([key, value]) => [PARAMETERS.indexOf(key), value]);
    return (await govern(by, 'propose', changes)).outputs[0];
  };
  const vote = (by, id) => govern(by, 'vote', id);
  return {
    read,
    propose,
    vote,
    /** A call by the node's owner. */
    act: (node, name, inputs = [], value = 0n) => send(node, name, [NODES[node], ...inputs], value),
    /** A call about the node by another account. */
    actAs: (by, node, name, ...inputs) => send(by, name, [NODES[node], ...inputs]),
    join: (node, value = MIN_STAKE) => register(getChain(), OWNERS[node], KEYS[node], value),
    delegate: (by, node, value) => send(by, 'delegate', [NODES[node]], value),
    nodeOf: (node) => read('getNode', NODES[node]),
    validatorOf: (node) => read('getValidator', NODES[node]),
    isActive: (node) => read('isActive', NODES[node]),
    delegationOf: async (by, node) =>
      (await send(by, 'delegationOf', [NODES[node], OWNERS[by]])).outputs.toArray(),
    slash: (node, epoch = getChain().epoch) => {
      const { first, second } = doubleVote(KEYS[node], { epoch });
      return send(19, 'slash', [first, second]);
    },
    /** Passes a proposal with the votes of the first nodes. */
    pass: async (values) => {
      const id = await propose(0, values);
      const isApproved = async () =>
        (await getChain().read(GOVERNANCE, 'getProposal', id)).approved;
      for (let by = 1; !(await isApproved()); by++) await vote(by, id);
    },
    /** What the call adds to this account's balance. */
    gainOf: async (by, call) => {
      const before = await getChain().balanceOf(OWNERS[by]);
      await call();
      return (await getChain().balanceOf(OWNERS[by])) - before;
    },
  };
}
