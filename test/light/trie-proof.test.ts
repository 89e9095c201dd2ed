import assert from 'node:assert/strict';
import { createMerkleProof, MerklePatriciaTrie } from '@ethereumjs/mpt';
import { RLP } from '@ethereumjs/rlp';
import fc from 'fast-check';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import { toHex } from '../../src/encoding/hex.js';
import { provenValue } from '../../src/light/trie-proof.js';

describe('trie proofs', () => {
  it('give what @ethereumjs/mpt holds, and fail without any one node', async () => {
    const values = fc.uint8Array({ minLength: 1, maxLength: 40 });
    const entries = fc.array(fc.tuple(fc.nat(60), values), { maxLength: 40, size: 'max' });
    const property = fc.asyncProperty(entries, async (puts) => {
      const trie = new MerklePatriciaTrie({ useKeyHashing: true });
      for (const [key, value] of puts) await trie.put(Uint8Array.of(key), value);
      const root = toHex(trie.root());
      for (let byte = 0; byte <= 60; byte += 3) {
        const key = Uint8Array.of(byte);
        const proof = await createMerkleProof(trie, key);
        assert.deepEqual(provenValue(root, key, proof), new Map(puts).get(byte));
        for (const missing of proof.keys()) {
          assert.throws(
            () => provenValue(root, key, proof.toSpliced(missing, 1)),
            /lacks trie node/,
          );
        }
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('follow a child that is held inside its parent', () => {
    // Only keys whose hashes share many nibbles give such a trie, so this one is built directly.
    const key = Uint8Array.of(1);
    const path = keccak256(key);
    const leaf = [Uint8Array.of(0x30 | (path[31] & 15)), Uint8Array.of(7)];
    const branch = Array(17)
      .fill(new Uint8Array())
      .with(path[31] >> 4, leaf);
    const root = RLP.encode([Uint8Array.of(0, ...path.subarray(0, 31)), branch]);
    assert.deepEqual(provenValue(keccakHex(root), key, [root]), Uint8Array.of(7));
  });
});
