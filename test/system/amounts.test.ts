import assert from 'node:assert/strict';
import fc from 'fast-check';
import { formatAmount, parseAmount } from '../../src/system/amounts.js';

describe('amounts', () => {
  it('reads each unit, and the default where none is given', () => {
    for (const text of ['1000', ' 1000.0 ', '0x3E8', '1000 DXN', '1000dxn', '1000000000000 gwei']) {
      assert.equal(parseAmount(text, 'dxn'), 10n ** 21n, text);
    }
    assert.equal(parseAmount('1000', 'wei'), 1000n);
    assert.equal(parseAmount('0.25 DXN', 'wei'), 250_000_000_000_000_000n);
  });

  it('does not guess', () => {
    for (const text of ['', '1,000', '1 000', '1e18', '-1', '.5', '1.5', '0x', '1 eth']) {
      assert.equal(parseAmount(text, 'wei'), undefined, text);
    }
  });

  it('reads back what it writes', () => {
    const roundTrip = (wei) => parseAmount(formatAmount(wei), 'wei') === wei;
    fc.assert(fc.property(fc.bigInt(0n, 2n ** 128n), roundTrip), { seed: 1 });
  });
});
