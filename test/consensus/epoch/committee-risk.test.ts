import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  committeeRisk,
  failureOdds,
  formatProbability,
  securityBits,
  smallestCommittee,
} from '../../../src/consensus/epoch/committee-risk.js';

function choose(n, k) {
  let ways = 1n;
  for (let i = 0; i < k; i++) ways = (ways * BigInt(n - i)) / BigInt(i + 1);
  return ways;
}

describe('committee risk', () => {
  it('counts what the hypergeometric sum counts', () => {
    const cases = fc
      .integer({ min: 1, max: 60 })
      .chain((n) => fc.tuple(fc.constant(n), fc.nat(n), fc.integer({ min: 1, max: n })));
    const property = fc.property(cases, ([nodes, byzantine, size]) => {
      let failing = 0n;
      for (let bad = Math.floor((size - 1) / 3) + 1; bad <= size; bad++) {
        failing += choose(byzantine, bad) * choose(nodes - byzantine, size - bad);
      }
      const all = choose(nodes, size);
      assert.deepEqual(failureOdds({ nodes, byzantine }, size), { size, failing, all });
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('gives the twelve sizes of the table', () => {
    const sizes = (nodes, oneIn) =>
      [40, 60, 80].map((bits) => smallestCommittee({ nodes, byzantine: nodes / oneIn }, bits).size);
    assert.deepEqual(sizes(10_000, 4), [1237, 1789, 2272]);
    assert.deepEqual(sizes(10_000, 5), [481, 724, 952]);
    assert.deepEqual(sizes(100_000, 4), [1405, 2161, 2908]);
    assert.deepEqual(sizes(100_000, 5), [505, 781, 1057]);
  });

  it("shows that two of the paper's sizes miss 2^-40", () => {
    const bits = (byzantine, size) =>
      securityBits(failureOdds({ nodes: 100_000, byzantine }, size));
    assert.equal(bits(20_000, 489).toFixed(1), '38.3');
    assert.equal(bits(25_000, 1402).toFixed(2), '39.99');
    assert.equal(formatProbability(bits(25_000, 1402)), '2^-39.9');
  });

  it('finds no size when a third of the nodes is Byzantine', () => {
    assert.equal(smallestCommittee({ nodes: 300, byzantine: 100 }, 40), undefined);
  });

  it('warns of small committees in a large node set, and counts every chain', () => {
    const sized = (size, chains) => ({ chains, notarySetSize: size, crsSetSize: size });
    assert.deepEqual(committeeRisk(4, sized(16, 4)), {
      text: 'every node sits on every committee, which tolerates 1 Byzantine of 4',
      poor: false,
    });
    // Two committees of 4 from 10, each with both Byzantine nodes in 28 draws of 210.
    assert.match(committeeRisk(10, sized(4, 1)).text, /2 of 10 nodes .* up to 26\.7% /);
    assert.equal(committeeRisk(10, sized(4, 1)).poor, true);
    assert.equal(committeeRisk(10_000, sized(505, 1)).poor, false);
    assert.equal(committeeRisk(10_000, sized(505, 64)).poor, true);
    assert.match(
      committeeRisk(13, sized(7, 4)).text,
      /, no committee can be a third or more Byzantine$/,
    );
  });
});
