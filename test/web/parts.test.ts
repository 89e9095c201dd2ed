import assert from 'node:assert/strict';
import { layOut } from '../../web/lattice/layout.js';
import { dxn, exactDxn } from '../../web/lib/format.js';
import { addressOf, blockNumberOf, requireAmount, requireRecipient } from '../../web/lib/typed.js';

describe("the explorer's pages", () => {
  it('never round an amount up, or down to nothing', () => {
    assert.equal(dxn(0n), '0 DXN');
    assert.equal(dxn(1n), '< 0.0001 DXN');
    assert.equal(dxn(10n ** 21n - 1n), '999.9999 DXN');
    assert.equal(exactDxn(10n ** 24n + 1n), '1,000,000.000000000000000001 DXN');
  });

  it('read block numbers, addresses and amounts as people paste them', () => {
    for (const text of ['1234', ' #1,234 ', '0x4d2']) assert.equal(blockNumberOf(text), 1234);
    for (const text of ['', '1,23', '-1', '1.5', '9'.repeat(40)]) {
      assert.equal(blockNumberOf(text), undefined);
    }
    const address = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
    for (const text of [`${address}\n`, address.slice(2), address.toUpperCase()]) {
      assert.equal(requireRecipient(text), address.toLowerCase());
    }
    assert.throws(() => requireRecipient(address.replace('5aA', '5aa')), /checksum/);
    assert.equal(addressOf(`${address}0`), undefined);
    assert.equal(requireAmount(' 0.5 DXN'), 5n * 10n ** 17n);
    for (const text of ['', '0', '1,000', '-1', '1e3']) assert.throws(() => requireAmount(text));
  });

  it('place each lattice block after all that it acks, and once', () => {
    const block = (epoch, chain, height, acks = []) => ({ epoch, chain, height, acks });
    const placed = layOut({
      deliveries: [
        { number: 7, blocks: [block(0, 0, 0), block(0, 1, 0)] },
        { number: 8, blocks: [block(1, 0, 0)] },
      ],
      waiting: [block(1, 0, 0), block(1, 0, 2), block(1, 0, 1, [[1, 0]]), block(1, 1, 0)],
    });
    const columns = placed.map(
      ({ block: b, column }) => `${b.epoch}/${b.chain}/${b.height}@${column}`,
    );
    assert.deepEqual(columns, ['0/0/0@7', '0/1/0@7', '1/0/0@8', '1/1/0@9', '1/0/1@10', '1/0/2@11']);
  });
});
