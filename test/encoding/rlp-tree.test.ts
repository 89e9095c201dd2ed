import assert from 'node:assert/strict';
import { RLP } from '@ethereumjs/rlp';
import fc from 'fast-check';
import { DecodeError } from '../../src/encoding/rlp-reader.js';
import { decodeTree, encodeTree } from '../../src/encoding/rlp-tree.js';

const leaf = fc.oneof(
  fc.uint8Array({ maxLength: 2 }),
  fc.uint8Array({ minLength: 50, maxLength: 300 }),
);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 4 }, leaf, fc.array(tie('tree'), { maxLength: 5 })),
}));

describe('RLP trees', () => {
  it('encodes and decodes as the stock library does', () => {
    const agree = (value) => {
      assert.deepEqual(encodeTree(value), RLP.encode(value));
      assert.deepEqual(decodeTree(RLP.encode(value)), structuredClone(value));
    };
    fc.assert(fc.property(tree, agree), { seed: 1, numRuns: 300 });
    for (const length of [55, 56, 255, 256, 65_535, 65_536]) agree([new Uint8Array(length)]);
  });

  it('takes damaged bytes only if they are the one encoding of what it returns', () => {
    const damaged = fc.tuple(tree, fc.nat(8), fc.nat(255), fc.nat(2));
    const check = ([value, index, byte, cut]) => {
      const bytes = RLP.encode(value).map((old, at) => (at === index ? byte : old));
      const input = bytes.subarray(0, bytes.length - cut);
      let decoded;
      try {
        decoded = decodeTree(input);
      } catch (error) {
        return assert(error instanceof DecodeError);
      }
      assert.deepEqual(RLP.encode(decoded), input);
    };
    fc.assert(fc.property(damaged, check), { seed: 2, numRuns: 1000 });
  });

  it('refuses deep nesting, and a flood of items', () => {
    const nested = Array.from({ length: 100 }).reduce((inner) => [inner], []);
    assert.throws(() => decodeTree(RLP.encode(nested)), /too large or deep/);
    const flood = new Uint8Array(4 + 2 ** 21);
    flood.set([0xfa, 0x20, 0, 0]);
    assert.throws(() => decodeTree(flood), /too large or deep/);
  });
});
