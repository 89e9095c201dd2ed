import assert from 'node:assert/strict';
import { LedgerNetwork } from '../../support/ledger-network.js';

describe('committee rotation', function () {
  this.timeout(300_000);

  it('gives 13 nodes equal turns on committees of 7, with working keys, for 20 epochs', async () => {
    const network = new LedgerNetwork(13, 4, { chains: 4, notarySetSize: 7, crsSetSize: 7 });
    const seats = Array(13).fill(0);
    for (let number = 1; number <= 20; number++) {
      const epoch = await network.workingEpoch();
      assert(new Set(epoch.notarySets).size > 1, 'chains have different notaries');
      for (const index of [epoch.crsSet, ...epoch.notarySets]) {
        const members = network.indexes(epoch.committees[index]);
        assert.equal(new Set(members).size, 7);
        for (const node of members) seats[node]++;
      }
    }
    // 100 draws with a chance of 7/13: a mean of 53.8, and a deviation of 5.0.
    for (const count of seats) assert(Math.abs(count - 53.8) < 3 * 5.0, `${seats}`);
  });
});
