import assert from 'node:assert/strict';
import { EarlyMessages } from '../../../src/consensus/engine/early-messages.js';
import { Engine } from '../../../src/consensus/engine/engine.js';
import { MAX_UNEXECUTED_HEIGHTS } from '../../../src/consensus/engine/epoch-session.js';
import { usefulMessages } from '../../../src/consensus/engine/useful-messages.js';
import { accusation } from '../../../src/consensus/epoch/messages.js';
import { ALLOWANCE_BYTES, OVERHEAD_BYTES } from '../../../src/consensus/host/allowances.js';
import { nodeKeysOf } from '../../../src/consensus/model/node-keys.js';
import { keccak256, keccakHex } from '../../../src/crypto/hash.js';
import * as c from '../../../src/encoding/codec.js';
import { hashOf, Stage } from '../stage.js';

const STRANGER = nodeKeysOf(keccak256(Buffer.from('a stranger')));
const NOTHING = { useful: [], lost: [] };

function setUp({ config = {}, head: changes = {}, ...options } = {}) {
  const stage = new Stage(config);
  const { genesisHash, ledger, members, context } = stage;
  const head = { number: 0, hashes: [genesisHash], ledger, backlog: false, ...changes };
  const engine = new Engine({ ...context, head, recent: [], storedVotes: [], ...options });
  const from = (member, message) => engine.receive(members[member].address, message);
  const step = (steadyMs = 0) => engine.step({ steadyMs, wallMs: ledger.startMs + steadyMs });
  const typesAt = (...times) =>
    times.flatMap((timeMs) => step(timeMs).messages.map(({ message }) => message.type));
  /** A peer tells it of the chain's next block. */
  function decide(changes = {}) {
    const { block, proof } = stage.decide(changes, (each) => stage.notarization(each));
    from(1, { type: 'decided', block, proof });
    return block;
  }
  return { stage, engine, head, from, step, typesAt, decide };
}

describe('the engine', () => {
  it('signs nothing while signing is off, still follows the chain, and then takes part again', () => {
    const { stage, engine, from, step, typesAt, decide } = setUp();
    step();
    engine.setSigning(false);
    assert.deepEqual(typesAt(0, 5000), []);
    const sealed = stage.sealed(decide());
    assert.deepEqual(typesAt(5000), []);
    from(1, { type: 'sealed', sealed });
    assert.equal(step(5000).deliveries.length, 1);
    assert.deepEqual([engine.record.decisions, engine.record.missedVotes], [1, 1]);
    engine.setSigning(true);
    assert.deepEqual(typesAt(7000), ['proposal']);
  });

  it('casts no vote below the floor of its vote log', () => {
    const storedVotes = [['floor', c.encode(c.uint, 1)]];
    assert.deepEqual(setUp({ storedVotes }).typesAt(0, 1000), []);
    assert.deepEqual(setUp().typesAt(0, 1000), ['proposal']);
  });

  it('finds a decision again after a restart', () => {
    const { step, decide } = setUp();
    step();
    const block = decide();
    const storedVotes = [0, 1000].flatMap((ms) => step(ms).writes).map((w) => [w.key, w.value]);
    const reborn = setUp({ storedVotes });
    reborn.step();
    assert.deepEqual(reborn.engine.unexecutedBlocks(), [block]);
  });

  it('rejects votes for a chain on which it has no seat', () => {
    const { stage, from } = setUp();
    const message = stage.proposal(stage.block());
    assert.equal(from(1, { ...message, slot: { ...message.slot, chain: 1 } }), 'reject');
    assert.equal(setUp({ keys: STRANGER }).from(1, message), 'reject');
  });

  it('hears a message that came a height early when it gets there', () => {
    const { stage, from, step, decide } = setUp();
    step();
    decide();
    const vote = stage.vote({ height: 1 }, 1, 'precommit', hashOf('X'));
    assert.equal(from(1, { type: 'vote', slot: stage.block(), vote }), 'ignore');
    assert(step().messages.some(({ message }) => message.block === hashOf('X')));
  });

  it('keeps early messages only from committee members, and no deliveries', () => {
    const { ledger, members } = new Stage();
    const early = new EarlyMessages();
    early.admit(ledger);
    early.keep(STRANGER.identity.address, { type: 'vote' });
    for (const type of ['sealed', 'proposal']) early.keep(members[1].address, { type });
    const kept = [];
    early.replay((_, { type }) => kept.push(type));
    assert.deepEqual(kept, ['proposal']);
    const { engine } = setUp();
    assert(engine.isOnCommittee(members[1].address));
    assert(!engine.isOnCommittee(STRANGER.identity.address));
  });

  describe('taking deliveries from sync', () => {
    const raw = Uint8Array.of(1, 2, 3);
    const transactions = [keccakHex(raw)];

    it('executes one only with a true seal and all its transactions', () => {
      const { stage, engine, step } = setUp();
      const sealed = stage.sealed(stage.block({ transactions }));
      const forged = { ...sealed.delivery, flushed: true };
      assert.equal(engine.adopt({ ...sealed, delivery: forged, bodies: [raw] }), 'reject');
      assert.equal(engine.adopt({ ...sealed, bodies: [Uint8Array.of(4)] }), 'reject');
      assert.deepEqual(step().deliveries, []);
      assert.equal(engine.adopt({ ...sealed, bodies: [raw] }), 'accept');
      assert.deepEqual(step().deliveries, [{ ...sealed, bodies: [raw] }]);
      assert.equal(engine.adopt({ ...sealed, bodies: [raw] }), 'ignore');
    });

    it('leaves for later one that is far ahead or of the next epoch', () => {
      const { stage, engine } = setUp();
      const verdictOn = (changes) =>
        engine.adopt({ ...stage.sealed(stage.block(), changes), bodies: [] });
      const cases = [{ number: 64 }, { number: 65 }, { epoch: 1 }];
      assert.deepEqual(cases.map(verdictOn), ['accept', 'early', 'early']);
    });

    it('rejects a new block that claims a past epoch, whose seal it cannot check', () => {
      const { ledger } = new Stage();
      const head = { ledger: { ...ledger, epoch: { ...ledger.epoch, number: 1 } } };
      const { stage, engine } = setUp({ head });
      assert.equal(engine.adopt({ ...stage.sealed(stage.block()), bodies: [] }), 'reject');
    });

    it('stops if blocks are executed out of order', () => {
      const { stage, engine, head, step } = setUp();
      engine.adopt({ ...stage.sealed(stage.block()), bodies: [] });
      step();
      assert.throws(() => engine.executed({ ...head, number: 2 }, NOTHING), /in order/);
    });
  });

  it('releases no share of a seal until it has executed the block that the seal names', () => {
    const { step, decide } = setUp();
    for (let height = 0; height < 4; height++) decide();
    const shares = step().messages.filter(({ message }) => message.type === 'sealShare');
    assert.deepEqual(
      shares.map(({ message }) => message.number),
      [1, 2, 3],
    );
  });

  it('starts no height for a transaction while execution lags or is congested', () => {
    const proposesAfter = (blocks: number, congested: boolean) => {
      const { stage, step, typesAt, decide } = setUp({ head: { congested } });
      stage.context.pools.transactions.hasWork = () => true;
      for (let height = 0; height < blocks; height++) decide();
      return step() && typesAt(100).includes('proposal');
    };
    assert(proposesAfter(1, false));
    assert(!proposesAfter(2, false));
    assert(!proposesAfter(1, true));
  });

  it('stops a chain that is too far ahead of execution, and proposes nothing on it', () => {
    const { stage, engine, step, typesAt, decide } = setUp();
    for (let height = 0; height < MAX_UNEXECUTED_HEIGHTS; height++) {
      decide();
      step();
    }
    engine.session.pacer.join(MAX_UNEXECUTED_HEIGHTS);
    assert(!typesAt(2000).includes('proposal'));
    decide();
    step(2000);
    assert.equal(engine.unexecutedBlocks().length, stage.lattice.size - 1);
  });

  it('does not let a closed chain hold up the others', () => {
    const { typesAt, step, decide } = setUp({ config: { chains: 2 } });
    for (const changes of [{ chain: 0, last: true }, { chain: 1 }, { chain: 1 }]) decide(changes);
    step();
    assert(typesAt(1000).includes('proposal'));
  });

  it("charges a block's proposer from version 2 on", () => {
    const debtsAt = (protocolVersion) => {
      const { stage, engine, head, step, decide } = setUp({ config: { protocolVersion } });
      const raw = new Uint8Array(1000 - OVERHEAD_BYTES);
      stage.known.set(keccakHex(raw), raw);
      const block = decide({ transactions: [keccakHex(raw)] });
      const debt = () => ALLOWANCE_BYTES - engine.context.allowances.leftFor(block.proposer);
      step();
      const reserved = debt();
      engine.adopt({ ...stage.sealed(block), bodies: [raw] });
      step();
      engine.executed({ ...head, number: 1 }, NOTHING);
      return [reserved, debt()];
    };
    assert.deepEqual([1, 2].map(debtsAt), [
      [0, 0],
      [1000, 1000],
    ]);
  });

  it('counts as useful only the first system message for each slot that is open', () => {
    const stage = new Stage();
    const against = (name, epoch = 0) => {
      const signatures = stage.signatures.call({
        ...stage,
        epoch: { ...stage.epoch, number: epoch },
      });
      const [first, second] = ['X', name].map((value) =>
        signatures.signed(signatures.vote(stage.members[1].keys, 1, 'commit', 1, hashOf(value))),
      );
      return accusation({ first, second });
    };
    const bodies = [Uint8Array.of(0x80, 1), against('A', 7), against('A'), against('B')];
    const transactions = bodies.map((raw) => keccakHex(raw));
    const full = { delivery: { blocks: [{ transactions }] }, bodies };
    assert.deepEqual(usefulMessages(stage.genesisHash, stage.ledger, full), [transactions[2]]);
  });
});
