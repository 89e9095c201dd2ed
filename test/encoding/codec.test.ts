import assert from 'node:assert/strict';
import { RLP } from '@ethereumjs/rlp';
import fc from 'fast-check';
import * as c from '../../src/encoding/codec.js';

describe('codec', () => {
  const shape = c.union({
    empty: {},
    full: { small: c.uint, large: c.uint256, flags: c.list(c.optional(c.bool), 3) },
  });

  it('gives back what was encoded', () => {
    const value = fc.record({
      type: fc.constant('full'),
      small: fc.maxSafeNat(),
      large: fc.bigInt(0n, 2n ** 256n - 1n),
      flags: fc.array(fc.option(fc.boolean(), { nil: undefined }), { maxLength: 3 }),
    });
    fc.assert(
      fc.property(value, (each) => {
        assert.deepEqual(c.decode(shape, c.encode(shape, each)), { ...each });
      }),
      { seed: 1 },
    );
  });

  it('refuses every other spelling and every value out of bounds', () => {
    const refused = [
      [c.uint, Uint8Array.of(0, 1)],
      [c.uint, 2n ** 53n],
      [c.uint, []],
      [c.bool, 2],
      [c.hash, new Uint8Array(31)],
      [c.list(c.uint, 1), [1, 2]],
      [shape, [2, []]],
      [shape, [0, [1]]],
    ];
    for (const [codec, tree] of refused) {
      assert.throws(() => c.decode(codec, RLP.encode(tree)), c.DecodeError);
    }
    assert.throws(() => c.decode(c.uint, Uint8Array.of(1, 2)), c.DecodeError);
  });
});
