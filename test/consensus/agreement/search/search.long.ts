/** `npm run test:agreement`. ROUNDS=4 goes on through a second coordinator's round. */
import assert from 'node:assert/strict';
import { LATE_FAULTS, real } from './faults.js';
import { FIRST_COORDINATED_ROUND, VALUES } from './notary-model.js';
import { search } from './search.js';

const rounds = Number(process.env.ROUNDS ?? FIRST_COORDINATED_ROUND);

describe("every run through a coordinator's round, with one Byzantine notary of four", function () {
  this.timeout(0);

  it(`decides at most one value in ${rounds} rounds, and any value in any of them`, () => {
    const { fork, decisions, notaryStates, situations } = search(real, rounds);
    console.log(`    ${notaryStates} states of a notary, ${situations} situations of all three`);
    assert.equal(fork, undefined);
    assert.equal(decisions.size, rounds * VALUES.length);
  });

  for (const [fault, create] of Object.entries(LATE_FAULTS)) {
    it(`includes a fork if a notary ${fault}`, () => {
      const { fork } = search(create, FIRST_COORDINATED_ROUND);
      assert(fork);
      console.log(`    ${fork.join(', ')}`);
    });
  }
});
