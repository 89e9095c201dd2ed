import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { Compaction, startPosition } from '../../../src/consensus/ordering/compaction.js';
import { PlainOrder } from './plain-order.js';

const FILE = '../shared/vectors/ordering.jsonl';

const nameOf = ({ chain, height }) => `${chain}/${height}`;

/** The vectors end where the blocks do, so each chain's highest block is its last. */
function blocksOf({ blocks }) {
  const heights = new Map(blocks.map(({ chain, height }) => [chain, height]));
  return blocks.map((block) => ({ ...block, last: heights.get(block.chain) === block.height }));
}

describe('ordering vectors', function () {
  let lattices;

  before(function () {
    if (!existsSync(FILE)) {
      console.log(`    skipped: ${FILE} is absent`);
      this.skip();
    }
    const lines = readFileSync(FILE, 'utf8').trim().split('\n');
    lattices = lines.map((line) => JSON.parse(line));
    assert.equal(lattices.length, 45);
  });

  it('gives every delivery at the listed arrival, with the listed timestamps', () => {
    for (const [index, lattice] of lattices.entries()) {
      const shape = { chains: lattice.chains, groups: 1 };
      const compaction = new Compaction(shape, startPosition(shape, lattice.genesisMs));
      const actual = blocksOf(lattice).flatMap((block, after) =>
        compaction.add(block).map(({ blocks, timestampsMs, flushed }) => {
          return { blocks: blocks.map(nameOf), timestampsMs, flushed, after };
        }),
      );
      const expected = lattice.deliveries.map(({ blocks, timestampsMs, mode, after }) => {
        const flushed = mode === 'flush';
        const end = lattice.blocks.length - 1;
        return { blocks, timestampsMs, flushed, after: flushed ? end : after };
      });
      assert.deepEqual(actual, expected, `lattice ${index}`);
    }
  });

  it('holds for the plain twin too, with the listed modes', () => {
    for (const [index, lattice] of lattices.entries()) {
      const plain = new PlainOrder(Array.from({ length: lattice.chains }, (_, chain) => chain));
      const actual = blocksOf(lattice).flatMap((block) => plain.add(block));
      assert.deepEqual(
        actual.map(({ mode, blocks }) => [mode, blocks.map(nameOf)]),
        lattice.deliveries.map(({ mode, blocks }) => [mode, blocks]),
        `lattice ${index}`,
      );
    }
  });
});
