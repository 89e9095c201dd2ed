import assert from 'node:assert/strict';
import { EARLY_FAULTS, real } from './faults.js';
import { VALUES } from './notary-model.js';
import { search } from './search.js';

describe('every run of two rounds, with one Byzantine notary of four', () => {
  it('decides at most one value, and any value in either round', () => {
    const { fork, decisions } = search(real, 2);
    assert.equal(fork, undefined);
    assert.equal(decisions.size, 2 * VALUES.length);
  });

  for (const [fault, create] of Object.entries(EARLY_FAULTS)) {
    it(`includes a fork if a notary ${fault}`, () => assert(search(create, 2).fork));
  }

  it('includes a double vote if a notary loses its votes in a restart', () => {
    const forgetful = (host, { lock }) => real(host, { lock });
    assert.throws(() => search(forgetful, 2), /voted twice/);
  });
});
