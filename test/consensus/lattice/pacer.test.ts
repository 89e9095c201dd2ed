import assert from 'node:assert/strict';
import { Pacer } from '../../../src/consensus/lattice/pacer.js';
import { Stage } from '../stage.js';

describe('the pacer', () => {
  function setUp(mayGrow = true) {
    const stage = new Stage();
    const pacer = new Pacer(stage.lattice, stage.context.clock, () => mayGrow);
    const dueAt = (timeMs: number) => {
      stage.at(timeMs);
      pacer.step(() => false);
      return pacer.dueHeight;
    };
    return { stage, dueAt };
  }

  it('rests for a second from the end of a height, however long that took', () => {
    const { stage, dueAt } = setUp();
    assert.deepEqual([0, 999, 1000, 1001].map(dueAt), [-1, -1, 0, 0]);
    stage.decide();
    assert.deepEqual([5000, 5999, 6000].map(dueAt), [0, 0, 1]);
  });

  it('starts no height while no chain may grow', () => {
    assert.deepEqual([0, 5000].map(setUp(false).dueAt), [-1, -1]);
  });
});
