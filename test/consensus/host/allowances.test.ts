import assert from 'node:assert/strict';
import { ALLOWANCE_BYTES, OVERHEAD_BYTES } from '../../../src/consensus/host/allowances.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { Stage } from '../stage.js';

const DAY_MS = 86_400_000;
/** A transaction that weighs so many bytes. */
const weighing = (bytes: number) => new Uint8Array(bytes - OVERHEAD_BYTES);
const hashes = (raws) => raws.map((raw) => keccakHex(raw));

function setUp(stored = []) {
  const stage = new Stage({}, stored);
  const { allowances, voteLog } = stage.context;
  const blockBy = (member, raws) =>
    stage.block({ proposer: stage.members[member].address, transactions: hashes(raws) });
  let last = 0;
  /** Executes a delivery of one block. */
  function execute(member, bodies, { useful = [], lost = [], timeMs = 0, ...rest } = {}) {
    const { number = ++last, epoch = stage.epoch } = rest;
    const delivery = { number, blocks: [blockBy(member, bodies)], timestampsMs: [timeMs] };
    allowances.settle(epoch, { delivery, bodies }, { useful: hashes(useful), lost: hashes(lost) });
  }
  const debtOf = (member) => ALLOWANCE_BYTES - allowances.leftFor(stage.members[member].address);
  function restart() {
    voteLog.keepRounds({ epoch: 0, chain: 0, height: 0 }, {});
    return setUp(stage.stored);
  }
  return { stage, allowances, blockBy, execute, debtOf, restart };
}

describe("a proposer's allowance", () => {
  const [a, b] = [weighing(1000), weighing(200)];

  it('pays for what does not run, and for nothing else', () => {
    const { execute, debtOf } = setUp();
    execute(1, [a, b], { useful: [a] });
    assert.deepEqual([debtOf(1), debtOf(2)], [200, 0]);
  });

  it('is held back from the decision until the execution', () => {
    const { allowances, blockBy, execute, debtOf } = setUp();
    allowances.reserve(blockBy(1, [a]), [a]);
    assert.equal(debtOf(1), 1000);
    execute(1, [a], { useful: [a] });
    assert.equal(debtOf(1), 0);
  });

  it('gets back what runs later from the carry-over queue, but not for a copy of it', () => {
    const { execute, debtOf } = setUp();
    execute(1, [a]);
    execute(2, [a]);
    execute(3, [a], { useful: [a] });
    assert.deepEqual([1, 2, 3].map(debtOf), [0, 1000, 1000]);
  });

  it('cannot pass its debt to one who orders the same transaction when it can run', () => {
    const { execute, debtOf } = setUp();
    execute(1, [a], { lost: [a] });
    execute(2, [a], { useful: [a] });
    assert.deepEqual([1, 2].map(debtOf), [1000, 0]);
  });

  it('covers a block up to the last byte, and an empty block whatever the debt', () => {
    const { allowances, blockBy, execute } = setUp();
    const covers = (raws) => allowances.covers(blockBy(1, raws), raws);
    allowances.reserve(blockBy(1, []), [{ length: ALLOWANCE_BYTES - 1000 - OVERHEAD_BYTES }]);
    assert.deepEqual([[a], [weighing(1001)]].map(covers), [true, false]);
    execute(1, [a, b]);
    assert.deepEqual([[b], []].map(covers), [false, true]);
  });

  it('gives a faulty third of any validator set less than 1 GB a day', () => {
    for (const count of [1, 4, 7, 16, 1000]) {
      const { stage, execute, debtOf } = setUp();
      const epoch = { ...stage.epoch, nodes: Array(count) };
      execute(1, [weighing(100_000)], { epoch });
      execute(1, [], { epoch, timeMs: 1000 });
      const perDay = ((100_000 - debtOf(1)) * DAY_MS) / 1000;
      assert(perDay > 0 && perDay * Math.max(1, Math.floor((count - 1) / 3)) < 0.7e9, `${count}`);
    }
  });

  it('survives a restart, and counts no block twice when the chain is synced again', () => {
    const before = setUp();
    before.execute(1, [a]);
    const { execute, debtOf } = before.restart();
    assert.equal(debtOf(1), 1000);
    execute(1, [a]);
    execute(1, [b]);
    assert.equal(debtOf(1), 1200);
  });
});
