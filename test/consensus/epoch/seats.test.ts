import assert from 'node:assert/strict';
import fc from 'fast-check';
import { elect } from '../../../src/consensus/epoch/seats.js';
import { drawBelow, shuffled } from '../../../src/consensus/epoch/shuffle.js';
import { keccak256, keccakHex } from '../../../src/crypto/hash.js';
import { fromHex } from '../../../src/encoding/hex.js';

const crsOf = (seed) => keccakHex(Buffer.from(`${seed}`));

/** The plain twin: Fisher-Yates on a whole array, from the stream that docs/design/epochs.md gives. */
function plainShuffle(count, crs, seat) {
  const be32 = (n) => Buffer.from(n.toString(16).padStart(8, '0'), 'hex');
  const stream = Array.from({ length: count }, (_, i) =>
    keccak256(fromHex(crs), be32(seat), be32(i)),
  );
  const bytes = Buffer.concat(stream);
  const words = Array.from({ length: count * 8 }, (_, i) => bytes.readUInt32BE(4 * i)).values();
  const order = [...Array(count).keys()];
  for (let i = 0; i < count; i++) {
    const j = i + drawBelow(count - i, words);
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}

function chiSquare(counts) {
  const mean = counts.reduce((a, b) => a + b) / counts.length;
  return counts.reduce((sum, count) => sum + (count - mean) ** 2 / mean, 0);
}

describe('election', () => {
  const nodes = Array.from({ length: 13 }, (_, address) => ({ address }));
  const snapshot = { nodes, config: { chains: 3, notarySetSize: 7, crsSetSize: 7 } };

  it('shuffles as plain Fisher-Yates does', () => {
    const property = fc.property(fc.nat(80), fc.nat(), fc.nat(1024), (count, seed, seat) => {
      const crs = crsOf(seed);
      assert.deepEqual([...shuffled(count, crs, seat)], plainShuffle(count, crs, seat));
    });
    fc.assert(property, { seed: 1 });
  });

  it('draws again rather than favour low numbers', () => {
    // 2^32 = 6 × 715827882 + 4, so the top four words are spare.
    assert.equal(drawBelow(6, [2 ** 32 - 1, 2 ** 32 - 4, 2 ** 32 - 5].values()), 5);
  });

  it('makes every order equally likely', () => {
    const counts = new Map();
    for (let seed = 0; seed < 12_000; seed++) {
      const order = [...shuffled(4, crsOf(seed), 0)].join();
      counts.set(order, (counts.get(order) ?? 0) + 1);
    }
    assert.equal(counts.size, 24);
    assert(chiSquare([...counts.values()]) < 49.7, 'p = 0.001 at 23 degrees of freedom');
  });

  it('gives every live node an equal chance', () => {
    const counts = Array(13).fill(0);
    for (let seed = 0; seed < 2000; seed++) {
      const seats = elect(crsOf(seed), snapshot, (node) => node >= 2);
      for (const { address } of seats.flat()) counts[address]++;
    }
    assert.deepEqual(counts.slice(0, 2), [0, 0]);
    // Drawing 7 of 11 without replacement leaves 4/10 of the variance.
    assert(chiSquare(counts.slice(2)) / 0.4 < 29.6, 'p = 0.001 at 10 degrees of freedom');
  });

  it("changes no seat but its own by a node's silence", () => {
    const property = fc.property(fc.nat(), fc.nat(12), (seed, silent) => {
      const without = elect(crsOf(seed), snapshot, (node) => node !== silent);
      elect(crsOf(seed), snapshot, () => true).forEach((members, seat) => {
        const lost = members.filter((member) => !without[seat].includes(member));
        assert(lost.every(({ address }) => address === silent));
      });
    });
    fc.assert(property, { seed: 1 });
  });
});
