import assert from 'node:assert/strict';
import fc from 'fast-check';
import { RecentMap } from '../../src/util/recent-map.js';

describe('RecentMap', () => {
  it('holds the keys set last, through any mix of sets and deletions', () => {
    const steps = fc.array(fc.tuple(fc.constantFrom('set', 'set', 'set', 'delete'), fc.nat(9)), {
      size: 'large',
    });
    const check = (each) => {
      const map = new RecentMap(4);
      let plain = [];
      for (const [action, key] of each) {
        map[action](key, true);
        plain = plain.filter((other) => other !== key);
        if (action === 'set') plain = [...plain, key].slice(-4);
        assert.deepEqual([...map.keys()], plain);
      }
    };
    fc.assert(fc.property(steps, check), { seed: 1 });
  });
});
