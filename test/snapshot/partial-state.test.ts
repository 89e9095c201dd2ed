import assert from 'node:assert/strict';
import fc from 'fast-check';
import { fromHex, toHex, ZERO_HASH } from '../../src/encoding/hex.js';
import { allocate } from '../../src/execution/genesis-block.js';
import { PartialState, ROOT_ID } from '../../src/snapshot/fetch/partial-state.js';
import { Answerer } from '../../src/snapshot/serve/answerer.js';
import { KEY } from '../../src/storage/keys.js';
import { decodeNode, encodeNode, itemOf } from '../../src/storage/trie/node.js';
import { walk } from '../../src/storage/trie/walk.js';
import { addressOf } from './source.js';

const nameOf = (key) => Buffer.from(key).toString('latin1');

function memoryDatabase() {
  const records = new Map();
  const ofKind = (letter) => [...records].filter(([key]) => key[0] === letter);
  return {
    ofKind,
    get: (key) => records.get(nameOf(key)),
    entries: async () => ofKind('w'),
    clear: async () => records.clear(),
    batch: () => ({
      put: (key, value) => records.set(nameOf(key), value),
      del: (key) => records.delete(nameOf(key)),
      write: async () => undefined,
    }),
  };
}

/** A state, and a peer that has it. */
function peerWith(allocation) {
  const [records, preimages, db] = [[], new Map(), memoryDatabase()];
  const nodes = {
    load: (id) => records[id - 1],
    save: (record) => records.push(record),
    retire() {},
    saveCode: (hash, code) => db.batch().put(KEY.code(hash), code),
    savePreimage: (key, name) => preimages.set(key, fromHex(name)),
  };
  const root = allocate(allocation, nodes);
  const store = {
    db,
    extent: () => ({ number: 0 }),
    trieAt: () => ({ nodes, rootId: root.id }),
    preimage: (key) => preimages.get(key),
  };
  return { root, nodes, db, answerer: new Answerer(store) };
}

/** One request, whose answer is cut short after so many nodes or codes. */
async function step(state, { answerer }, size) {
  const due = state.due().slice(-size);
  const hashes = due.filter(({ kind }) => kind === 'code').map(({ item }) => toHex(item));
  if (hashes.length > 0) {
    return state.commit(state.takeCode(hashes, answerer.answer({ type: 'code', hashes }).items));
  }
  const wanted = due.map(({ path, kind }) => ({ path, whole: kind === 'subtrie' }));
  const { items } = answerer.answer({ type: 'nodes', number: 0, wanted });
  const end = [20, 32].includes(items[size]?.length) ? size + 1 : size;
  return state.commit(state.takeNodes(due, items.slice(0, end)));
}

const listed = (nodes, id) =>
  [...walk(nodes, { id, path: '' })].map(([node, path]) => path + toHex(encodeNode(node)));

const account = fc.record({
  balance: fc.bigInt(1n, 3n),
  code: fc.constantFrom(undefined, Uint8Array.of(1), Uint8Array.of(2), Uint8Array.of(3)),
  storage: fc
    .array(fc.tuple(fc.bigInt(0n, 30n), fc.bigInt(1n, 2n)), { maxLength: 20 })
    .map((slots) => new Map(slots)),
});
/** Undefined deletes an account. */
const edits = fc.array(
  fc.tuple(fc.nat(40).map(addressOf), fc.option(account, { nil: undefined })),
  {
    maxLength: 30,
    size: 'max',
  },
);

describe('a state that is being fetched', () => {
  it('ends as exactly the last pivot, wherever the earlier ones were left', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(edits, fc.nat(12), fc.integer({ min: 1, max: 12 })), {
          minLength: 1,
          maxLength: 5,
        }),
        async (pivots) => {
          const db = memoryDatabase();
          const allocation = new Map([[addressOf(99), { balance: 1n }]]);
          let peer, state;
          for (const [changes, steps, size] of pivots) {
            for (const [address, value] of changes) {
              if (value) allocation.set(address, value);
              else allocation.delete(address);
            }
            peer = peerWith(allocation);
            state = await PartialState.open(db, ZERO_HASH);
            await state.moveTo(peer.root.hash);
            for (let left = steps; left > 0 && !state.isComplete; left--)
              await step(state, peer, size);
          }
          while (!state.isComplete) await step(state, peer, 16);

          const found = listed({ load: (id) => db.get(KEY.trieNode(id)) }, ROOT_ID);
          assert.deepEqual(found, listed(peer.nodes, peer.root.id));
          assert.deepEqual([db.ofKind('s').length, db.ofKind('w').length], [found.length, 0]);
          for (const [key, code] of peer.db.ofKind('c')) {
            assert.deepEqual(db.get(Buffer.from(key, 'latin1')), code);
          }
        },
      ),
      { numRuns: 60 },
    ));

  it('refuses other code, a leaf without its name, and nodes that were not asked for', async () => {
    const peer = peerWith(new Map([[addressOf(1), { balance: 1n, code: Uint8Array.of(1) }]]));
    const state = await PartialState.open(memoryDatabase(), ZERO_HASH);
    await state.moveTo(peer.root.hash);
    const wanted = [{ path: '', whole: true }];
    const [leaf, name] = peer.answerer.answer({ type: 'nodes', number: 0, wanted }).items;
    assert.throws(() => state.takeNodes(state.due(), [leaf]), /a leaf alone/);
    assert.throws(() => state.takeNodes(state.due(), [leaf, name, leaf]), /more trie nodes/);
    await state.commit(state.takeNodes(state.due(), [leaf, name]));
    assert.throws(() => state.takeCode([toHex(state.due()[0].item)], [name]), /other code/);
  });

  it('reads a child that is short enough to be written inside its parent', () => {
    const leaf = { kind: 'leaf', path: 'abc', value: Uint8Array.of(5), link: 0 };
    const child = { kind: 'ref', id: 0, item: itemOf(leaf) };
    const children = Array(16).fill(undefined).with(0, child).with(15, child);
    for (const node of [
      leaf,
      { kind: 'branch', children },
      { kind: 'extension', path: '0f', child },
    ]) {
      assert.deepEqual(encodeNode(decodeNode(encodeNode(node))), encodeNode(node));
    }
  });
});
