import assert from 'node:assert/strict';
import { describeReadiness } from '../../src/node/monitoring/readiness.js';
import {
  costOfAThird,
  formatPercent,
  parsePercent,
  plainText,
  rollCallsOf,
  yearlyRate,
} from '../../src/system/staking-figures.js';

describe('the figures shown to stakers', () => {
  it('read and write percentages as basis points', () => {
    const texts = ['0', '7.5', ' 7.25 % ', '100.00', '0.010'];
    assert.deepEqual(texts.map(parsePercent), [0n, 750n, 725n, 10_000n, 1n]);
    for (const text of ['', '100.01', '-1', '7,5', '0.001', '1e1', '%']) {
      assert.equal(parsePercent(text), undefined, text);
    }
    assert.deepEqual([0n, 5n, 750n, 123_456n].map(formatPercent), [
      '0%',
      '0.05%',
      '7.5%',
      '1,234.56%',
    ]);
  });

  it("give a delegator's yearly rate after commission", () => {
    const view = {
      active: true,
      recentRewards: 1n,
      recentMs: 86_400_000n,
      commission: 1000n,
      backing: 3650n,
    };
    assert.equal(yearlyRate(view), 900n);
    assert.equal(yearlyRate({ ...view, recentMs: 0n }), undefined);
    assert.equal(yearlyRate({ ...view, active: false }), undefined);
  });

  it('list roll calls oldest first', () => {
    assert.deepEqual(rollCallsOf({ rollCalls: 0b1_001n }), [false, false, true]);
    for (const rollCalls of [0n, 1n]) assert.deepEqual(rollCallsOf({ rollCalls }), []);
  });

  it('price a third of the seats, by outbidding once the set is full', () => {
    const backings = [400n, 100n, 300n, 200n];
    assert.deepEqual(costOfAThird(backings, 125n, 100), { seats: 2, cost: 250n });
    assert.deepEqual(costOfAThird(backings, 100n, 5), { seats: 2, cost: 210n });
    assert.deepEqual(costOfAThird(backings, 125n, 4), { seats: 2, cost: 345n });
    assert.deepEqual(costOfAThird([], 125n, 4), { seats: 0, cost: 0n });
  });

  it("keep an owner's words from steering a terminal or reordering a line", () => {
    assert.equal(plainText('a\x1b[2J\nb\u202ec\u009b'), 'a\ufffd[2J\ufffdb\ufffdc\ufffd');
    assert.equal(plainText('節點 <b> 👩‍💻'), '節點 <b> 👩‍💻');
  });

  it('name the validators that are behind a proposed version', () => {
    const validators = [2, 1, null].map((highest, i) => ({ address: `0x${i}`, highest }));
    assert.equal(
      describeReadiness({ validators }, 2),
      '1 of 3 validators can run version 2. Behind: 0x1. Not heard from: 0x2.',
    );
  });
});
