import assert from 'node:assert/strict';
import { chainOf } from '../../../src/consensus/host/mempool.js';
import { composeBlock } from '../../../src/consensus/lattice/compose.js';
import { isTimely, isWellFormed } from '../../../src/consensus/lattice/validity.js';
import { ForkError } from '../../../src/consensus/model/fork-error.js';
import { blockRoom, MAX_CLOCK_LEAD_MS } from '../../../src/consensus/model/limits.js';
import { hashOf, Stage } from '../stage.js';

const CHAINS = 6;
const PARENT_MS = 5000;

/** Chains 0, 2 and 4 are one group. Each chain has one block, and chain 0 has its Σ. */
function setUp(prove = 'notarization') {
  const stage = new Stage({ chains: CHAINS, groups: 2 });
  const parent = stage.decide({ timestampMs: PARENT_MS }, (block) => stage[prove](block));
  for (let chain = 1; chain < CHAINS; chain++) stage.decide({ chain }, () => undefined);
  const ack = (chain) => ({ chain, height: 0, hash: stage.lattice.get(chain, 0).block.hash });
  const parentNotarization = stage.notarization(parent.block).signature;
  const next = (changes = {}) =>
    stage.block({ parentNotarization, acks: [2, 4].map(ack), ...changes });
  return { stage, lattice: stage.lattice, ack, next };
}

function hashesOn(chain: number, count: number) {
  const hashes = Array.from({ length: 10 * CHAINS * count }, (_, index) => {
    return `0x${index.toString(16).padStart(64, '0')}`;
  });
  return hashes.filter((hash) => chainOf(hash, CHAINS) === chain).slice(0, count);
}

describe('a valid block', () => {
  const now = { wallMs: PARENT_MS, closing: false };
  const { count } = blockRoom(CHAINS);

  it('may be full, as late as the bound, and last when the epoch is closing', () => {
    const { lattice, next } = setUp();
    const timestampMs = PARENT_MS + MAX_CLOCK_LEAD_MS;
    const block = next({ transactions: hashesOn(0, count), timestampMs, last: true });
    assert(isWellFormed(block, lattice));
    assert(isTimely(block, lattice, { ...now, closing: true }));
  });

  it('is what an honest proposer makes, with an ack of each other chain of its group', () => {
    const { stage, lattice, ack } = setUp();
    const block = composeBlock(stage.at(0).context, lattice, 0, {});
    assert.deepEqual(block.acks, [2, 4].map(ack));
    assert(isWellFormed(block, lattice));
  });

  const malformed = {
    'another parent': () => ({ parent: hashOf('another') }),
    'no Σ': () => ({ parentNotarization: undefined }),
    "a time before its parent's": () => ({ timestampMs: PARENT_MS - 1 }),
    'an ack of a chain that does not exist': (ack) => ({ acks: [{ ...ack(2), chain: CHAINS }] }),
    'an ack of its own chain': (ack) => ({ acks: [ack(0)] }),
    'an ack of another group': (ack) => ({ acks: [ack(1)] }),
    'two acks of one chain': (ack) => ({ acks: [ack(2), ack(2)] }),
    'a transaction twice': () => ({ transactions: [...hashesOn(0, 1), ...hashesOn(0, 1)] }),
    'a transaction of another chain': () => ({ transactions: hashesOn(1, 1) }),
  };
  for (const [flaw, changes] of Object.entries(malformed)) {
    it(`is not one with ${flaw}`, () => {
      const { lattice, ack, next } = setUp();
      assert(!isWellFormed(next(changes(ack)), lattice));
    });
  }

  it('is not one with a transaction too many', () => {
    const { lattice, next } = setUp();
    assert(!isWellFormed({ ...next(), transactions: hashesOn(0, count + 1) }, lattice));
  });

  const untimely = {
    'a time past the bound': () => ({ timestampMs: PARENT_MS + MAX_CLOCK_LEAD_MS + 1 }),
    'the last mark too soon': () => ({ last: true }),
    'a false Σ': () => ({ parentNotarization: new Uint8Array(96).fill(1) }),
    'an ack of a block that is not decided': (ack) => ({
      acks: [{ ...ack(2), hash: ack(4).hash }],
    }),
  };
  for (const [flaw, changes] of Object.entries(untimely)) {
    it(`is not yet one with ${flaw}`, () => {
      const { lattice, ack, next } = setUp();
      assert(!isTimely(next(changes(ack)), lattice, now));
    });
  }

  it('is not yet one whose Σ this node cannot compare with its own', () => {
    const { lattice, next } = setUp('commits');
    assert(!isTimely(next(), lattice, now));
  });
});

describe('the lattice', () => {
  it('takes a block that it has without change', () => {
    const stage = new Stage();
    const entry = stage.decide();
    stage.lattice.add({ ...entry, proof: undefined });
    assert.equal(stage.lattice.size, 1);
    assert.equal(stage.lattice.tip(0), entry);
  });

  it('stops the node at a second block for a height, a wrong parent, or a block after the last', () => {
    const stage = new Stage();
    stage.decide();
    assert.throws(() => stage.decide({ height: 0, timestampMs: 1 }), ForkError);
    assert.throws(() => stage.decide({ parent: hashOf('another') }), ForkError);
    stage.decide({ last: true });
    assert.throws(() => stage.decide(), ForkError);
  });
});
