import assert from 'node:assert/strict';
import { AgreementInstance } from '../../../src/consensus/agreement/instance.js';
import { makesCutOff } from '../../../src/consensus/agreement/leader-election.js';
import { Notary } from '../../../src/consensus/agreement/notary.js';
import { notarizationOf } from '../../../src/consensus/lattice/lattice.js';
import { Pacer } from '../../../src/consensus/lattice/pacer.js';
import { SKIP } from '../../../src/consensus/model/vote.js';
import { hashOf, Stage } from '../stage.js';

/** Member 0 at its chain's next height, which is due unless a test says otherwise. */
function setUp(stage = new Stage(), { isDue = true } = {}) {
  const { context, lattice, members } = stage.at(0);
  const pacer = new Pacer(lattice, context.clock, () => true);
  if (isDue) pacer.join(lattice.nextHeight(0));
  const notary = new Notary(context, lattice, pacer, { closing: false }, 0, members[0]);
  notary.follow();
  const from = (member, message) => notary.receive(members[member].address, message);
  const slot = stage.block();
  const hear = (vote) => from(1, { type: 'vote', slot, vote });
  const show = (certificate) => from(1, { type: 'certificate', slot, certificate });
  return { stage, notary, from, slot, hear, show };
}

function afterOneBlock() {
  const stage = new Stage();
  const tip = stage.decide();
  return { ...setUp(stage), tip, signature: stage.notarization(tip.block).signature };
}

describe('a notary', () => {
  describe('making Σ', () => {
    it('proposes only when it has the Σ of its tip', () => {
      const { stage, notary, from, tip, signature } = afterOneBlock();
      notary.step();
      assert.deepEqual(stage.sent('proposal'), []);
      const share = stage.share(1, stage.signatures().notarizationMessage(tip.block.hash));
      from(1, { type: 'notarizationShare', slot: tip.block, share });
      notary.step();
      notary.step();
      assert.deepEqual(
        stage.sent('proposal')[0].proposal.offer.block.parentNotarization,
        signature,
      );
      assert.equal(stage.sent('decided').length, 1);
    });

    it('takes Σ from a proposal only if it is true, and gives each member one try', () => {
      const { stage, from, tip, signature } = afterOneBlock();
      const carry = (member, parentNotarization) => {
        const proposer = stage.members[member].address;
        from(member, stage.proposal(stage.block({ proposer, parentNotarization }), member));
        return notarizationOf(tip);
      };
      assert.equal(carry(1, stage.notarization(stage.block()).signature), undefined);
      assert.equal(carry(1, signature), undefined);
      assert.deepEqual(carry(2, signature), signature);
      carry(3, signature);
      assert.equal(stage.sent('decided').length, 1);
    });
  });

  it('hears only members, keeps what is ahead for later, and ignores what is behind', () => {
    const { stage, notary, from, slot, tip } = afterOneBlock();
    assert.equal(notary.receive(hashOf('a stranger').slice(0, 42), stage.proposal(slot)), 'reject');
    assert.equal(from(1, stage.proposal(stage.block({ height: 2 }))), 'early');
    assert.equal(from(1, stage.proposal(tip.block)), 'ignore');
  });

  it('proposes nothing before the height is due, or on a closed chain', () => {
    const closed = new Stage();
    closed.decide({ last: true }, (block) => closed.notarization(block));
    for (const { stage, notary } of [setUp(new Stage(), { isDue: false }), setUp(closed)]) {
      notary.step();
      assert.deepEqual(stage.sent('proposal'), []);
    }
  });

  it('in a large set, passes when its ticket is above the cut-off', () => {
    const stage = new Stage({ nodes: 12 });
    const isOut = ({ keys }) =>
      !makesCutOff(stage.epoch.crs, stage.signatures().drawTicket(keys), 12);
    const { context, lattice } = stage;
    const seat = stage.members.find(isOut);
    new AgreementInstance({ ...context, keys: seat.keys }, lattice, {}, 0, seat.index).propose();
    assert.equal(stage.sent('proposal')[0].proposal.offer, undefined);
  });

  it('stops waiting for a member that has missed two heights in a row', () => {
    const { stage, notary, from } = setUp();
    for (const member of [1, 2]) {
      from(
        member,
        stage.proposal(stage.block({ proposer: stage.members[member].address }), member),
      );
    }
    const votesAfterAbsence = () => {
      stage.context.attendance.absent(stage.members[3].address, 0);
      notary.step();
      return notary.hasVoted;
    };
    assert.deepEqual([votesAfterAbsence(), votesAfterAbsence()], [false, true]);
  });

  it('starts no timer until a quorum has proposed', () => {
    const { stage, notary, from, slot } = setUp();
    from(1, stage.proposal(slot));
    for (const timeMs of [0, 10_000]) {
      stage.at(timeMs);
      notary.step();
    }
    assert.deepEqual(stage.sent('vote'), []);
    assert(!notary.hasVoted);
  });

  it('rejects a proposal of another slot or author, or that its proposer did not sign', () => {
    const { stage, from, slot } = setUp();
    const { keys } = stage.members[1];
    const { offer } = stage.proposal(slot).proposal;
    const signed = (changes) => {
      const block = { ...slot, ...changes };
      return stage.signatures().propose(keys, 1, { ...offer, block });
    };
    const flawed = [
      ...[{ epoch: 1 }, { chain: 1 }, { height: 1 }].map(signed),
      signed({ proposer: stage.members[2].address }),
      stage.signatures().propose(stage.members[2].keys, 1, offer),
    ];
    const verdictOn = (proposal) => from(1, { type: 'proposal', slot, proposal });
    assert.deepEqual(flawed.map(verdictOn), Array(5).fill('reject'));
    assert.deepEqual([signed({}), signed({})].map(verdictOn), ['accept', 'ignore']);
  });

  it("takes a proposer's third block only if a quorum has voted for it", () => {
    const { stage, from, show } = setUp();
    const blocks = [1, 2, 3].map((timestampMs) => stage.block({ timestampMs }));
    const verdictOn = (block) => from(1, stage.proposal(block));
    assert.deepEqual(blocks.map(verdictOn), ['accept', 'accept', 'ignore']);
    show(stage.certificate(blocks[2], 'precommit'));
    assert.equal(verdictOn(blocks[2]), 'accept');

    const propose = (offer) => stage.signatures().propose(stage.members[1].keys, 1, offer);
    for (const offer of [undefined, { block: blocks[2], ticket: new Uint8Array(96) }]) {
      assert.equal(from(1, { ...stage.proposal(blocks[2]), proposal: propose(offer) }), 'ignore');
    }
  });

  it('counts a vote once, near its own round, and takes one second vote as evidence', () => {
    const { stage, slot, hear } = setUp();
    const vote = (value, round = 1) => stage.vote(slot, 1, 'precommit', value, round);
    assert.deepEqual([vote(SKIP), vote(slot.hash, 0)].map(hear), ['reject', 'reject']);
    assert.deepEqual([vote(slot.hash, 5), vote(slot.hash, 6)].map(hear), ['accept', 'ignore']);
    const verdicts = ['X', 'X', 'Y', 'Z'].map((name) => hear(vote(hashOf(name))));
    assert.deepEqual(verdicts, ['accept', 'ignore', 'accept', 'ignore']);
    assert.equal(stage.context.outbox.effects.evidence.length, 1);
  });

  it('asks for a block that a vote names only if it lacks it', () => {
    const { stage, from, slot, hear } = setUp();
    from(1, stage.proposal(slot));
    hear(stage.vote(slot, 1, 'precommit', slot.hash));
    hear(stage.vote(slot, 1, 'commit', SKIP));
    hear(stage.vote(slot, 2, 'precommit', hashOf('X')));
    assert.deepEqual(
      stage.sent('wantProposal').map(({ block }) => block),
      [hashOf('X')],
    );
  });

  it('rejects a certificate of mixed pre-commits, and one that slanders a voter', () => {
    const { stage, slot, hear, show } = setUp();
    const certificate = stage.certificate(slot, 'precommit');
    const [a, b, c] = certificate.ballots;
    const other = stage.vote(slot, 3, 'precommit', hashOf('X'));
    assert.equal(show({ ...certificate, ballots: [a, b, other] }), 'reject');

    hear(c);
    assert.equal(show(certificate), 'accept');
    const slander = [a, b, c].map((ballot) => ({ ...ballot, value: hashOf('X') }));
    show(stage.certificate({ ...slot, hash: hashOf('X') }, 'precommit', 2));
    assert.equal(show({ ...certificate, ballots: slander }), 'reject');
  });

  it('does not verify a certificate that would change nothing', () => {
    const { stage, slot, show } = setUp();
    const skips = (round) => stage.certificate({ ...slot, hash: SKIP }, 'commit', round);
    const twice = (certificate) => [show(certificate), show(certificate)];
    assert.deepEqual(twice(stage.certificate(slot, 'precommit')), ['accept', 'ignore']);
    assert.deepEqual(twice(skips(1)), ['accept', 'ignore']);
    assert.deepEqual(twice(stage.certificate(slot, 'commit')), ['accept', 'ignore']);
  });

  it('after a restart, proposes and votes as it did, and has the block that it voted for', () => {
    const { stage, notary, from, slot, show } = setUp();
    notary.step();
    from(1, stage.proposal(slot));
    show(stage.certificate(slot, 'precommit'));
    notary.step();
    const said = (by) => ['proposal', 'vote'].map((type) => by.sent(type));

    const reborn = setUp(new Stage({}, stage.stored));
    for (const timeMs of [1, 501]) {
      reborn.stage.at(timeMs);
      reborn.notary.step();
    }
    assert.deepEqual(said(reborn.stage), said(stage));
    reborn.show(stage.certificate(slot, 'commit'));
    assert.equal(reborn.notary.step().block.hash, slot.hash);
  });

  describe('in a round that another coordinates', () => {
    /** Whether it takes member 1's advice in round 5. */
    function follows(valueOf) {
      const { stage, notary, from, slot, hear, show } = setUp();
      const early = stage.block({ proposer: stage.members[2].address, last: true });
      from(1, stage.proposal(slot));
      from(2, stage.proposal(early, 2));
      show(stage.certificate({ ...slot, hash: SKIP }, 'commit', 4));
      const value = valueOf({ valid: slot, early, empty: stage.lattice.emptyBlock(0) }).hash;
      hear(stage.vote(slot, 1, 'precommit', value, 5));
      notary.step();
      return stage.sent('vote').some(({ vote }) => vote.value === value);
    }

    it('follows advice only for ⊥, or for a block that it holds and finds valid', () => {
      assert(follows(({ valid }) => valid));
      assert(follows(({ empty }) => empty));
      assert(!follows(({ early }) => early));
      assert(!follows(() => ({ hash: hashOf('unknown') })));
    });
  });
});
