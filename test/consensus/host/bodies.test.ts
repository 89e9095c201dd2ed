import assert from 'node:assert/strict';
import { fill } from '../../../src/consensus/host/mempool.js';
import { MAX_BLOCK_BYTES } from '../../../src/consensus/model/limits.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { Stage } from '../stage.js';

function setUp(sizes: number[]) {
  const stage = new Stage();
  const raws = sizes.map((size, index) => new Uint8Array(size).fill(index));
  const block = stage.block({ transactions: raws.map((raw) => keccakHex(raw)) });
  const { bodies } = stage.context;
  const give = (...given) => bodies.onBodies({ block: block.hash, bodies: given });
  return { stage, raws, block, bodies, give, whole: () => bodies.of(stage.epoch, block) };
}

describe("a block's transactions", () => {
  it('are asked for once in λ, and only those that it names are taken', () => {
    const { stage, raws, give, whole } = setUp([10, 20]);
    give(...raws);
    assert.deepEqual([whole(), whole()], [undefined, undefined]);
    assert.equal(stage.sent('wantBodies').length, 1);
    give(new Uint8Array(MAX_BLOCK_BYTES), raws[0], raws[0]);
    stage.at(250);
    assert.equal(whole(), undefined);
    assert.deepEqual(stage.sent('wantBodies')[1].transactions, [keccakHex(raws[1])]);
    give(raws[1]);
    assert.deepEqual(whole(), raws);
  });

  it('may fill its room and no more', () => {
    const full = setUp([MAX_BLOCK_BYTES - 1, 1]);
    assert(full.bodies.hold(full.stage.epoch, full.block, full.raws));
    assert.deepEqual(full.whole(), full.raws);
    const { stage, raws, block, bodies, whole } = setUp([MAX_BLOCK_BYTES, 1]);
    bodies.hold(stage.epoch, block, raws);
    assert.equal(whole(), undefined);
  });

  it('are not whole when one is left out', () => {
    const { stage, raws, block, bodies } = setUp([10, 20]);
    assert(!bodies.hold(stage.epoch, block, raws.slice(1)));
  });

  it('are packed up to the first that passes the count or the bytes', () => {
    const waiting = [3, 3, 1].map((size) => ({ raw: new Uint8Array(size) }));
    assert.equal(fill(waiting, { count: 2, bytes: 7 }).length, 2);
    assert.equal(fill(waiting, { count: 3, bytes: 5 }).length, 1);
  });
});
