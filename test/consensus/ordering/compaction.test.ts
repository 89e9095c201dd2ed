import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  advance,
  Compaction,
  isFinished,
  startPosition,
} from '../../../src/consensus/ordering/compaction.js';
import { growLattice, shuffle, START_MS } from './lattices.js';
import { plainCompaction, PlainOrder } from './plain-order.js';

const nameOf = ({ chain, height }) => `${chain}/${height}`;
const brief = ({ blocks, ...rest }) => ({ ...rest, blocks: blocks.map(nameOf) });

function compact(shape, blocks, position = startPosition(shape, START_MS)) {
  const compaction = new Compaction(shape, position);
  return blocks.flatMap((block) => compaction.add(block));
}

/** Checks lattices of every size from 1 to 16 chains, whole and in groups. */
function forEachLattice(numRuns, check) {
  for (let chains = 1; chains <= 16; chains++) {
    const groups = fc.oneof(fc.constant(1), fc.integer({ min: 1, max: Math.min(chains, 4) }));
    const property = fc.property(groups, fc.noBias(fc.nat()), (count, seed) => {
      const shape = { chains, groups: count };
      check(shape, growLattice(shape, seed), seed);
    });
    fc.assert(property, { seed: chains, numRuns });
  }
}

function blockAt(chain, height, timestampMs, fields = {}) {
  const hash = `0x${chain}${height}`;
  return { chain, height, hash, timestampMs, acks: [], last: false, ...fields };
}

describe('Compaction', () => {
  it('gives the same output whatever the order of arrival', () => {
    forEachLattice(20, (shape, blocks, seed) => {
      const expected = compact(shape, blocks).map(brief);
      for (let attempt = 1; attempt <= 3; attempt++) {
        assert.deepEqual(compact(shape, shuffle(blocks, seed + attempt)).map(brief), expected);
      }
    });
  });

  it('gives what the plain twin gives', () => {
    forEachLattice(8, (shape, blocks) => {
      const expected = plainCompaction(shape, START_MS, blocks);
      assert.deepEqual(compact(shape, blocks).map(brief), expected.map(brief));
    });
  });

  it('delivers at the same arrival as the plain twin, in every mode', () => {
    const modes = new Set();
    forEachLattice(6, ({ chains }, _, seed) => {
      const shape = { chains, groups: 1 };
      const blocks = growLattice(shape, seed);
      const fast = new Compaction(shape, startPosition(shape, START_MS));
      const plain = new PlainOrder(Array.from({ length: chains }, (__, chain) => chain));
      for (const block of seed % 2 === 0 ? blocks : shuffle(blocks, seed)) {
        const expected = plain.add(block);
        for (const { mode } of expected) modes.add(mode);
        const names = (deliveries) => deliveries.map((each) => each.blocks.map(nameOf));
        assert.deepEqual(names(fast.add(block)), names(expected));
      }
    });
    assert.deepEqual([...modes].sort(), ['early', 'flush', 'normal']);
  });

  it('delivers each block once, after all it acks, at a time that never decreases', () => {
    forEachLattice(10, (shape, blocks) => {
      const delivered = new Set();
      let position = startPosition(shape, START_MS);
      for (const ordered of compact(shape, blocks)) {
        assert.ok(!isFinished(position));
        const timesMs = [position.timeMs, ...ordered.timestampsMs];
        assert.deepEqual(
          timesMs,
          timesMs.toSorted((a, b) => a - b),
        );
        for (const { chain, height, acks } of ordered.blocks) {
          assert.equal(height, position.heights[chain]);
          assert.ok(acks.every((ack) => delivered.has(nameOf(ack))));
        }
        for (const block of ordered.blocks) delivered.add(nameOf(block));
        position = advance(position, ordered);
      }
      assert.equal(delivered.size, blocks.length);
      assert.ok(isFinished(position));
    });
  });

  it('resumes from the position after any delivery', () => {
    forEachLattice(3, (shape, blocks, seed) => {
      const all = compact(shape, blocks);
      let position = startPosition(shape, START_MS);
      for (const [index, ordered] of all.entries()) {
        position = advance(position, ordered);
        const rest = blocks.filter(({ chain, height }) => height >= position.heights[chain]);
        const resumed = compact(shape, shuffle(rest, seed + index), position);
        assert.deepEqual(resumed.map(brief), all.slice(index + 1).map(brief));
      }
    });
  });

  it('delivers early only what is seen from N − Φ chains', () => {
    // Of 13 chains, Φ = 9 see chain 0's block, and three see chain 1's. Chain 12 has no head.
    const shape = { chains: 13, groups: 1 };
    const acking = (...chains) => ({ acks: chains.map((chain) => ({ chain, height: 0 })) });
    const heads = [0, 1, 2, 3].map((chain) => blockAt(chain, 0, 0));
    for (let chain = 4; chain < 12; chain++) {
      heads.push(blockAt(chain, 0, 0, chain < 6 ? acking(0, 1) : acking(0)));
    }
    assert.deepEqual(compact(shape, heads), []);
    const [first] = compact(shape, [...heads, blockAt(2, 1, 0, acking(1))]);
    assert.deepEqual(first.blocks.map(nameOf), ['0/0', '1/0']);
  });

  it('holds a group back while another could deliver earlier, but not once that has closed', () => {
    const shape = { chains: 2, groups: 2 };
    const compaction = new Compaction(shape, startPosition(shape, 0));
    const add = (...block) => compaction.add(blockAt(...block)).map((each) => brief(each).blocks);
    assert.deepEqual([add(0, 0, 10), add(0, 1, 20), add(0, 2, 30)], [[], [], []]);
    assert.equal(compaction.backlog(0), 3);
    assert.deepEqual(add(1, 0, 20), [['0/0'], ['0/1'], ['1/0']]);
    assert.deepEqual([compaction.backlog(0), compaction.backlog(1)], [1, 0]);
    assert.deepEqual(add(1, 1, 25, { last: true }), [['1/1'], ['0/2']]);
    assert.deepEqual(add(0, 3, 40), [['0/3']]);
  });

  it('keeps delivering under a backlog bound when one group is ten times slower', () => {
    const shape = { chains: 8, groups: 2 };
    const compaction = new Compaction(shape, startPosition(shape, 0));
    const heights = Array(shape.chains).fill(0);
    let timeMs = 0;
    for (let nowMs = 100; nowMs <= 30_000; nowMs += 100) {
      for (let chain = 0; chain < shape.chains; chain++) {
        if (compaction.backlog(chain) >= 4 || (chain % 2 === 1 && nowMs % 1000 !== 0)) continue;
        for (const { timestampsMs } of compaction.add(blockAt(chain, heights[chain]++, nowMs))) {
          timeMs = timestampsMs.at(-1);
        }
      }
      assert.ok(nowMs - timeMs <= 2000, `consensus time ${timeMs} at ${nowMs}`);
    }
  });

  it('keeps time within that of the honest chains when a third lie', () => {
    const shape = { chains: 4, groups: 1 };
    for (const lieMs of [0, 9_999_999]) {
      const blocks = [lieMs, 1010, 1020, 1030].map((timeMs, chain) => blockAt(chain, 0, timeMs));
      const [{ timestampsMs }] = compact(shape, blocks, startPosition(shape, 1000));
      assert.ok(timestampsMs.at(-1) >= 1010 && timestampsMs.at(-1) <= 1030);
    }
  });

  it('refuses a block out of turn, after the last, or with an ack outside its group', () => {
    const shape = { chains: 2, groups: 2 };
    assert.throws(() => compact(shape, [blockAt(0, 1, 0)]), /not the next/);
    const afterLast = [blockAt(0, 0, 0, { last: true }), blockAt(0, 1, 0)];
    assert.throws(() => compact(shape, afterLast), /not the next/);
    const acks = [{ chain: 1, height: 0 }];
    assert.throws(() => compact(shape, [blockAt(0, 0, 0, { acks })]), /outside its group/);
  });
});
