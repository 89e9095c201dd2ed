import assert from 'node:assert/strict';
import { BlockExchange } from '../../../src/consensus/lattice/block-exchange.js';
import { SKIP } from '../../../src/consensus/model/vote.js';
import { Stage } from '../stage.js';

function setUp() {
  const stage = new Stage();
  return { stage, exchange: new BlockExchange(stage.context, stage.lattice) };
}

describe('decided blocks from peers', () => {
  for (const kind of ['commits', 'notarization']) {
    it(`takes a block that is proved by its ${kind}, once`, () => {
      const { stage, exchange } = setUp();
      const block = stage.block();
      const decided = { block, proof: stage[kind](block) };
      assert.equal(exchange.onDecided(decided), 'accept');
      assert.equal(exchange.next(0).block, block);
      assert.equal(exchange.onDecided(decided), 'ignore');
    });
  }

  const ballots = (change) => (stage, block) => {
    const { certificate } = stage.commits(block);
    const changed = change(certificate.ballots, stage, block);
    return { type: 'commits', certificate: { ...certificate, ballots: changed } };
  };
  const falseProofs = {
    'a quorum of pre-commits': (stage, block) => ({
      type: 'commits',
      certificate: stage.certificate(block, 'precommit'),
    }),
    'the commits of another block': (stage) => stage.commits(stage.block({ timestampMs: 1 })),
    'the Σ of another block': (stage) => stage.notarization(stage.block({ timestampMs: 1 })),
    'too few commits': ballots(([a, b]) => [a, b]),
    'one voter twice': ballots(([a, b]) => [a, b, b]),
    'a commit too many': ballots(([a, b, c]) => [a, b, c, c]),
    'a forged commit': ballots(([a, b, c]) => [a, b, { ...c, signature: b.signature }]),
    'a voter outside the set': ballots(([a, b, c]) => [a, b, { ...c, voter: 4 }]),
    'commits with a SKIP among them': ballots(([a, b], stage, block) => {
      return [a, b, stage.vote(block, 3, 'commit', SKIP)];
    }),
    'commits of round 0': (stage, block) => ({
      type: 'commits',
      certificate: stage.certificate(block, 'commit', 0),
    }),
  };
  for (const [flaw, prove] of Object.entries(falseProofs)) {
    it(`rejects a block whose proof is ${flaw}`, () => {
      const { stage, exchange } = setUp();
      const block = stage.block();
      assert.equal(exchange.onDecided({ block, proof: prove(stage, block) }), 'reject');
      assert.equal(exchange.next(0), undefined);
    });
  }

  it('rejects a block of a chain that does not exist, and ignores one too far ahead', () => {
    const { stage, exchange } = setUp();
    const verdictAt = (height) => {
      const block = stage.block({ height });
      return exchange.onDecided({ block, proof: stage.commits(block) });
    };
    assert.deepEqual([7, 8].map(verdictAt), ['accept', 'ignore']);
    const block = stage.block();
    const stray = { block: { ...block, chain: 1 }, proof: stage.commits(block) };
    assert.equal(exchange.onDecided(stray), 'reject');
  });

  it("takes the tip's Σ, and nothing else for a height that it has", () => {
    const { stage, exchange } = setUp();
    const tip = stage.decide();
    const { block } = tip;
    const rival = { ...block, hash: stage.block().hash };
    assert.equal(exchange.onDecided({ block, proof: stage.commits(block) }), 'ignore');
    assert.equal(exchange.onDecided({ block: rival, proof: stage.notarization(rival) }), 'ignore');
    assert.equal(exchange.onDecided({ block, proof: stage.notarization(rival) }), 'reject');
    assert.equal(tip.proof.type, 'commits');

    const proof = stage.notarization(block);
    assert.equal(exchange.onDecided({ block, proof }), 'accept');
    assert.equal(tip.proof, proof);
    assert.equal(exchange.onDecided({ block, proof }), 'ignore');
  });

  it('sends a peer the blocks of this epoch that it lacks, once they are λ old', () => {
    const { stage, exchange } = setUp();
    const { block } = stage.decide();
    const answer = (epoch) => exchange.answer({ epoch, heights: [0] }).map((each) => each.block);
    stage.at(249);
    assert.deepEqual(answer(0), []);
    stage.at(250);
    assert.deepEqual([answer(0), answer(1)], [[block], []]);
  });
});
