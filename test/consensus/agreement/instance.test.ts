import assert from 'node:assert/strict';
import { AgreementInstance } from '../../../src/consensus/agreement/instance.js';
import { provenFault } from '../../../src/consensus/epoch/evidence.js';
import { Allowances } from '../../../src/consensus/host/allowances.js';
import { Attendance } from '../../../src/consensus/host/attendance.js';
import { Bodies } from '../../../src/consensus/host/bodies.js';
import { Clock } from '../../../src/consensus/host/clock.js';
import { chainOf } from '../../../src/consensus/host/mempool.js';
import { Outbox } from '../../../src/consensus/host/outbox.js';
import { VoteLog } from '../../../src/consensus/host/vote-log.js';
import { Lattice } from '../../../src/consensus/lattice/lattice.js';
import { createBlock } from '../../../src/consensus/model/block.js';
import { MAX_BLOCK_BYTES, MAX_CLOCK_LEAD_MS } from '../../../src/consensus/model/limits.js';
import { Signatures } from '../../../src/consensus/model/signatures.js';
import { SKIP } from '../../../src/consensus/model/vote.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { vrfDistance } from '../../../src/crypto/vrf.js';
import { World } from '../../sim/world.js';

const NOW_MS = 1_000_000;
const slot = { epoch: 0, chain: 0, height: 0 };

/** The notary with the worst ticket at the first height. The test signs for the other three. */
function setUp(stored = []) {
  const { genesisHash, nodes, checks } = new World({ config: { chains: 3, groups: 2 } });
  const [epoch] = checks.epochs;
  const signatures = new Signatures(genesisHash, epoch, 0, 0);
  const lattice = new Lattice(epoch);
  const [best, second, third, self] = signatures.committee.members
    .map(({ address }, index) => {
      const { keys } = nodes.find((node) => node.endpoint.address === address);
      return { index, address, keys, ticket: signatures.drawTicket(keys) };
    })
    .sort((a, b) => Number(vrfDistance(epoch.crs, a.ticket) - vrfDistance(epoch.crs, b.ticket)));

  const known = new Map();
  const pool = { get: (hash) => known.get(hash), select: () => [] };
  const [clock, outbox] = [new Clock(), new Outbox()];
  const voteLog = new VoteLog(stored, outbox);
  const context = {
    ...{ genesisHash, keys: self.keys, clock, outbox, pools: { transactions: pool, system: pool } },
    voteLog,
    allowances: new Allowances(voteLog),
    bodies: new Bodies([pool], outbox, clock),
    attendance: new Attendance(),
  };
  const instance = new AgreementInstance(context, lattice, { closing: false }, 0, self.index);
  const at = (steadyMs) => {
    clock.set({ steadyMs, wallMs: NOW_MS });
    return instance.step();
  };
  at(0);

  function offer(by, changes = {}, ticket = by.ticket) {
    const block = createBlock({ ...lattice.emptyBlock(0), proposer: by.address, ...changes });
    const proposal = signatures.propose(by.keys, by.index, { block, ticket });
    instance.receive(by.address, { type: 'proposal', slot, proposal });
    return block.hash;
  }
  /** A transaction of this size, for this chain, that the pool may or may not hold. */
  function transaction({ chain = 0, held = true, bytes = 8 } = {}) {
    for (let filler = 0; ; filler++) {
      const raw = Uint8Array.from(
        { length: bytes },
        (_, index) => [filler, known.size][index] ?? 1,
      );
      if (chainOf(keccakHex(raw), 3) !== chain) continue;
      if (held) known.set(keccakHex(raw), raw);
      return { hash: keccakHex(raw), raw };
    }
  }
  const sent = (type) =>
    outbox.effects.messages.map(({ message }) => message).filter((m) => m.type === type);
  const precommitted = () =>
    sent('vote').find(({ vote }) => vote.phase === 'precommit')?.vote.value;
  /** The rest propose sound blocks. Gives the second best. */
  function othersPropose() {
    instance.propose();
    offer(third);
    return offer(second);
  }
  const parts = { context, instance, epoch, genesisHash, lattice, signatures };
  return {
    ...parts,
    best,
    second,
    third,
    at,
    offer,
    transaction,
    sent,
    precommitted,
    othersPropose,
  };
}

describe('a notary at one height', () => {
  it('waits to hear everyone, and then pre-commits the best ticket at once', () => {
    const { at, offer, best, precommitted, othersPropose } = setUp();
    othersPropose();
    at(1);
    assert.equal(precommitted(), undefined);
    const leader = offer(best);
    at(2);
    assert.equal(precommitted(), leader);
  });

  const ack = { height: 0, hash: keccakHex(Uint8Array.of(1)) };
  const unfit = {
    'a withheld transaction': (t) => ({ transactions: [t.transaction({ held: false }).hash] }),
    'a transaction of another chain': (t) => ({ transactions: [t.transaction({ chain: 1 }).hash] }),
    'a transaction twice': (t) => ({ transactions: Array(2).fill(t.transaction().hash) }),
    'too many bytes': (t) => ({
      transactions: Array.from(
        { length: 5 },
        () => t.transaction({ bytes: MAX_BLOCK_BYTES / 4 }).hash,
      ),
    }),
    'a wrong parent': () => ({ parent: ack.hash }),
    'a time past the bound': () => ({ timestampMs: NOW_MS + MAX_CLOCK_LEAD_MS + 1 }),
    'an ack of an undecided block': () => ({ acks: [{ chain: 2, ...ack }] }),
    'an ack outside its group': ({ lattice }) => {
      const block = lattice.emptyBlock(1);
      lattice.add({ block });
      return { acks: [{ chain: 1, height: 0, hash: block.hash }] };
    },
    'the last mark too soon': () => ({ last: true }),
  };
  for (const [flaw, changes] of Object.entries(unfit)) {
    it(`takes the next best when the leader's block has ${flaw}`, () => {
      const test = setUp();
      test.offer(test.best, changes(test));
      const nextBest = test.othersPropose();
      test.at(1);
      test.at(501);
      assert.equal(test.precommitted(), nextBest);
    });
  }

  it("takes the next best when the leader shows another's ticket", () => {
    const { at, offer, best, second, instance, precommitted } = setUp();
    instance.propose();
    offer(second, {}, best.ticket);
    const sound = offer(best);
    at(1);
    at(501);
    assert.equal(precommitted(), sound);
  });

  it('drops a proposer that sent two, shows both to the others, and has the evidence', () => {
    const { at, offer, best, context, sent, precommitted, othersPropose } = setUp();
    const both = [offer(best), offer(best, { timestampMs: 1 })];
    assert.deepEqual(
      sent('proposal').map(({ proposal }) => proposal.offer.block.hash),
      both,
    );
    const nextBest = othersPropose();
    at(1);
    assert.equal(precommitted(), nextBest);
    assert.equal(context.outbox.effects.evidence.length, 1);
  });

  it("fetches the leader's transactions, and finds them and its proposal again after a crash", () => {
    const { at, offer, best, context, transaction, sent, precommitted, othersPropose } = setUp();
    const { hash, raw } = transaction({ held: false });
    const leader = offer(best, { transactions: [hash] });
    othersPropose();
    at(1);
    assert.deepEqual(sent('wantBodies')[0].transactions, [hash]);
    context.bodies.onBodies({ block: leader, bodies: [raw] });
    at(2);
    assert.equal(precommitted(), leader);

    const reborn = setUp(context.outbox.effects.writes.map(({ key, value }) => [key, value]));
    assert(reborn.instance.hasProposed);
    assert.deepEqual(reborn.context.voteLog.read(slot).held[0].bodies, [raw]);
    reborn.at(500);
    assert.equal(reborn.precommitted(), leader);
  });

  it('rejects a vote made for any other network, epoch, chain, height, phase or round', () => {
    const { instance, genesisHash, epoch, signatures, best } = setUp();
    const value = keccakHex(Uint8Array.of(3));
    const voteUnder = (signer) => signer.vote(best.keys, best.index, 'commit', 1, value);
    const forged = [
      voteUnder(new Signatures(value, epoch, 0, 0)),
      voteUnder(new Signatures(genesisHash, { ...epoch, number: 1 }, 0, 0)),
      voteUnder(new Signatures(genesisHash, epoch, 1, 0)),
      voteUnder(new Signatures(genesisHash, epoch, 0, 1)),
      { ...voteUnder(signatures), phase: 'precommit' },
      { ...voteUnder(signatures), round: 2 },
    ];
    const verdictOn = (vote) => instance.receive(best.address, { type: 'vote', slot, vote });
    assert.deepEqual(forged.map(verdictOn), Array(6).fill('reject'));
    assert.equal(verdictOn(voteUnder(signatures)), 'accept');
  });

  it('has evidence when a certificate holds another vote than the one it was sent', () => {
    const { instance, context, signatures, best, second, third, lattice } = setUp();
    const commit = ({ keys, index }, value) => signatures.vote(keys, index, 'commit', 1, value);
    instance.receive(best.address, { type: 'vote', slot, vote: commit(best, SKIP) });
    const ballots = [best, second, third].map((each) => commit(each, lattice.emptyBlock(0).hash));
    const message = {
      type: 'certificate',
      slot,
      certificate: { phase: 'commit', round: 1, ballots },
    };
    instance.receive(second.address, message);
    instance.receive(third.address, message);
    const faults = context.outbox.effects.evidence.map((each) =>
      provenFault(context.genesisHash, each),
    );
    assert.deepEqual(faults, [{ node: best.address, epoch: 0 }]);
  });

  it('rejects a certificate that counts one voter three times', () => {
    const { instance, signatures, best, lattice } = setUp();
    const vote = signatures.vote(best.keys, best.index, 'commit', 1, lattice.emptyBlock(0).hash);
    const certificate = { phase: 'commit', round: 1, ballots: [vote, vote, vote] };
    assert.equal(
      instance.receive(best.address, { type: 'certificate', slot, certificate }),
      'reject',
    );
  });
});
