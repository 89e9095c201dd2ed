import assert from 'node:assert/strict';
import { AbiCoder, id } from 'ethers';
import fc from 'fast-check';
import { transferIn } from '../../src/history/transfers.js';
import { word } from '../support/probe.js';

const address = `0x${'11'.repeat(20)}`;
const BATCH = id('TransferBatch(address,address,address,uint256[],uint256[])');
const SINGLE = id('TransferSingle(address,address,address,uint256,uint256)');
const TRANSFER = id('Transfer(address,address,uint256)');
const parties = [word(1), word(2), word(3)];
const dataOf = (...words) => `0x${words.map((each) => word(each).slice(2)).join('')}`;
const read = (topics, data) => transferIn({ address, topics, data });

describe('a token transfer in a log', () => {
  it('is read as an ABI coder wrote it', () => {
    const item = fc.record({ id: fc.bigInt(0n, 2n ** 256n - 1n), amount: fc.bigInt(0n, 99n) });
    fc.assert(
      fc.property(fc.array(item), (items) => {
        const lists = [items.map(({ id }) => id), items.map(({ amount }) => amount)];
        const data = AbiCoder.defaultAbiCoder().encode(['uint256[]', 'uint256[]'], lists);
        const expected = items.map((each) => ({ ...each }));
        assert.deepEqual(read([BATCH, ...parties], data).items, expected);
      }),
    );
    const { from, to, items } = read([SINGLE, ...parties], dataOf(7, 9));
    assert.deepEqual([BigInt(from), BigInt(to), items], [2n, 3n, [{ id: 7n, amount: 9n }]]);
  });

  it('is none if the log only looks like one', () => {
    const lookalikes = [
      [[TRANSFER, word(1)], dataOf(5)],
      [[TRANSFER, word(1), word(2n ** 200n)], dataOf(5)],
      [[TRANSFER, word(1), word(2)], '0x05'],
      [[TRANSFER, ...parties], dataOf(5)],
      [[SINGLE, ...parties], dataOf(5)],
      [[BATCH, ...parties], dataOf(64, 64, 2n ** 255n)],
      [[BATCH, ...parties], dataOf(2n ** 255n, 64, 0)],
      [[BATCH, ...parties], dataOf(65, 64, 0, 0)],
      [[BATCH, ...parties], dataOf(64, 128, 1, 5, 0)],
    ];
    for (const [topics, data] of lookalikes) assert.equal(read(topics, data), undefined);
  });
});
