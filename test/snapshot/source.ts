/** A busy chain with real seals, and peers that serve it from this thread. */
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import * as c from '../../src/encoding/codec.js';
import { fromHex, wordOf } from '../../src/encoding/hex.js';
import { answerCodec, requestCodec } from '../../src/snapshot/protocol/messages.js';
import { Answerer } from '../../src/snapshot/serve/answerer.js';
import { KEY } from '../../src/storage/keys.js';
import { encodeNode } from '../../src/storage/trie/node.js';
import { walk } from '../../src/storage/trie/walk.js';
import { startSealedChain } from '../light/sealed-chain.js';
import { ETHER, Signer } from '../support/signer.js';

export const addressOf = (number) => `0x${(0x100000 + number).toString(16).padStart(40, '0')}`;
export const [alice, bob] = ['alice', 'bob'].map((name) => Signer.named(name, 23737));

/** Stores its second word of data under the first, and logs. */
export const STORE = addressOf(-1);
/** Stores the hash of the block that its data names. */
export const HASHER = addressOf(-2);
const SLOTS = 40;

export async function startSource(blocks, { holders = 100, ...options } = {}) {
  const storage = new Map(Array.from({ length: SLOTS }, (_, slot) => [BigInt(slot), 7n]));
  const accounts = [
    ...[alice, bob].map(({ address }) => [address, { balance: ETHER }]),
    [STORE, { balance: 0n, code: fromHex('0x6020355f35555f355f5fa1'), storage }],
    [HASHER, { balance: 0n, code: fromHex('0x5f35405f55') }],
    ...Array.from({ length: holders }, (_, index) => [addressOf(index), { balance: 1n }]),
  ];
  const chain = await startSealedChain(0, { ...options, accounts });
  let nonce = 0;
  const send = (fields) => alice.sign({ nonce: nonce++, gas: 100_000, ...fields }).raw;

  /** Each block makes an account, and sets one slot and clears another. */
  async function grow(count = 1, extra = []) {
    for (let left = count; left > 0; left--) {
      const set = (slot, value) => send({ to: STORE, data: wordOf(slot) + wordOf(value).slice(2) });
      const turn = BigInt(nonce);
      const fresh = send({ to: addressOf(holders + nonce), value: 5n });
      await chain.addBlock([fresh, set(1000n + turn, 1n), set(turn / 3n, 0n), ...extra.splice(0)]);
    }
  }
  await grow(blocks);
  return { ...chain, send, grow };
}

/**
 * Each behaviour gets a request and a function that gives the honest answer. The chain grows
 * whenever a peer is asked for a seal or a pivot that it lacks, unless it has halted.
 */
export function networkOf(source, behaviours, { halted = false, store = source.store } = {}) {
  let nowMs = 0;
  const answerer = new Answerer(store, () => (nowMs += 60_000));
  async function honest(request) {
    while (!halted && answerer.answer(request).status === 'later') await source.grow();
    return answerer.answer(request);
  }
  const asked = behaviours.map(() => []);
  return {
    asked,
    peers: () => behaviours.map((_, index) => addressOf(index)),
    async request(peer, _protocol, bytes) {
      await setImmediate();
      const index = behaviours.findIndex((_, each) => addressOf(each) === peer);
      const request = c.decode(requestCodec, bytes);
      asked[index].push(request);
      return c.encode(answerCodec, await behaviours[index](request, () => honest(request)));
    },
  };
}

export const honestly = (_request, answer) => answer();

/** Sends at most about so many trie nodes at a time, so that a small state takes many pieces. */
export const inSmallPieces = (nodes) => async (request, answer) => {
  const { status, items } = await answer();
  if (request.type !== 'nodes') return { status, items };
  // A leaf's address or slot must stay with it.
  const isName = (item) => [0, 20, 32].includes(item?.length);
  return { status, items: items.slice(0, isName(items[nodes]) ? nodes + 1 : nodes) };
};

/** The same nodes, code and preimages, and nothing left over from the download. */
export async function assertSameState(store, source) {
  const { number } = store.head();
  const contents = (each) => {
    const { nodes, rootId } = each.trieAt(number);
    return [...walk(nodes, { id: rootId, path: '' })].map(([node, path]) => {
      const name = node.kind === 'leaf' && each.preimage((path + node.path).slice(-64));
      return [path, Buffer.from(encodeNode(node)), name];
    });
  };
  const found = contents(store);
  assert.deepEqual(found, contents(source));
  assert.deepEqual(store.stateAt(number).code(STORE), source.stateAt(number).code(STORE));
  const count = async (key) =>
    (await store.db.entries({ gte: key(0), lt: key(2 ** 48 - 1) })).length;
  assert.deepEqual([await count(KEY.trieNode), await count(KEY.wanted)], [found.length, 0]);
}
