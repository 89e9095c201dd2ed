import assert from 'node:assert/strict';
import { createMerkleProof, MerklePatriciaTrie } from '@ethereumjs/mpt';
import { RLP } from '@ethereumjs/rlp';
import fc from 'fast-check';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { rlpPayload } from '../../src/encoding/rlp-reader.js';
import { rlpBytes, rlpList, rlpUint } from '../../src/encoding/rlp-writer.js';
import { findLeaf, prove } from '../../src/storage/trie/read.js';
import { discardTrie, EMPTY_ROOT, listRoot, updateTrie } from '../../src/storage/trie/update.js';
import { MemoryState } from '../support/memory-state.js';

/** Few keys, with long common prefixes: they give extensions, and nodes small enough to inline. */
const key = fc
  .tuple(fc.constantFrom(0, 1, 2, 31, 60, 61), fc.stringMatching(/^[01f]{3}$/))
  .map(([zeros, digits]) => ('0'.repeat(zeros) + digits).padEnd(64, 'a'));
const value = fc.option(fc.uint8Array({ minLength: 1, maxLength: 70 }), {
  nil: undefined,
  freq: 2,
});
const batches = fc.array(
  fc.uniqueArray(fc.tuple(key, value), { selector: ([k]) => k, maxLength: 30, size: 'max' }),
  { maxLength: 6 },
);

describe('the trie', () => {
  it('has the roots, values and proofs of @ethereumjs/mpt, and retires just what it stops using', () =>
    fc.assert(
      fc.asyncProperty(batches, async (batches) => {
        const [nodes, twin] = [new MemoryState(), new MerklePatriciaTrie()];
        let root = EMPTY_ROOT;
        for (const batch of batches) {
          root = updateTrie(
            nodes,
            root,
            batch.map(([key, value]) => ({ key, value, link: 7 })),
          );
          nodes.prune();
          for (const [key, value] of batch) await twin.put(fromHex(`0x${key}`), value ?? null);
          assert.equal(root.hash, toHex(twin.root()));
        }
        for (const key of new Set(batches.flat().map(([key]) => key))) {
          const [leaf, expected] = [
            findLeaf(nodes, root.id, key),
            await twin.get(fromHex(`0x${key}`)),
          ];
          assert.deepEqual(
            leaf && [toHex(leaf.value), leaf.link],
            expected ? [toHex(expected), 7] : undefined,
          );
          const proof = await createMerkleProof(twin, fromHex(`0x${key}`));
          assert.deepEqual(
            prove(nodes, root.id, key).map(toHex),
            proof.filter((node) => node.length >= 32).map(toHex),
          );
        }
        if (root.id !== 0) discardTrie(nodes, root.id);
        nodes.prune();
        assert.equal(nodes.nodes.size, 0);
      }),
      { seed: 1, numRuns: 60 },
    ));

  it('gives the root of a list as @ethereumjs/mpt does', async () => {
    const twin = new MerklePatriciaTrie();
    const values = [];
    for (let length = 0; length <= 260; length++) {
      if ([0, 1, 2, 16, 17, 127, 128, 129, 257, 260].includes(length)) {
        assert.equal(listRoot(values), toHex(twin.root()), `${length} items`);
      }
      values.push(new Uint8Array(40 + length).fill(length));
      await twin.put(RLP.encode(length), values[length]);
    }
  });
});

describe('RLP from encoded items', () => {
  it('agrees with @ethereumjs/rlp', () => {
    const lengths = fc.constantFrom(0, 1, 2, 54, 55, 56, 255, 256, 65_535, 65_536);
    const bytes = fc.tuple(lengths, fc.nat(255)).map(([n, byte]) => new Uint8Array(n).fill(byte));
    fc.assert(
      fc.property(fc.array(bytes, { maxLength: 3 }), fc.bigInt(0n, 2n ** 256n), (items, number) => {
        assert.equal(toHex(rlpList(items.map(rlpBytes))), toHex(RLP.encode(items)));
        assert.equal(toHex(rlpUint(number)), toHex(RLP.encode(number)));
        for (const item of items) assert.equal(toHex(rlpPayload(RLP.encode(item))), toHex(item));
      }),
      { seed: 1 },
    );
  });
});
