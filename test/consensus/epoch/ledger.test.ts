import assert from 'node:assert/strict';
import { crsMessage } from '../../../src/consensus/epoch/beacon.js';
import { applyDelivery } from '../../../src/consensus/epoch/ledger.js';
import { crsSetOf, notarySetOf } from '../../../src/consensus/model/epoch.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { ZERO_ADDRESS, ZERO_HASH } from '../../../src/encoding/hex.js';
import { absent, GENESIS_HASH, LedgerNetwork, silentIn } from '../../support/ledger-network.js';
import { committeeSigner } from '../../support/node-keys.js';

describe('epoch ledger', () => {
  for (const size of [1, 2, 4]) {
    it(`hands ${size} node(s) a new key each epoch, without waiting for a deadline`, async () => {
      const network = new LedgerNetwork(size);
      const first = network.ledger.epoch;
      await network.until((ledger) => ledger.next);
      assert.equal(network.history.length - 1, 4, 'opening, roll call, dealings, reviews');
      assert.equal(network.ledger.closing, false);
      assert.equal((await network.until((ledger) => ledger.closing)).timeMs, 3000);

      const second = await network.nextEpoch();
      const signature = committeeSigner(crsSetOf(first), network.nodes);
      assert.equal(second.crs, keccakHex(signature(crsMessage(GENESIS_HASH, network.history[0]))));
      assert.equal(second.committees.length, 1, 'equal sets share a key');
      assert.notDeepEqual(crsSetOf(second).publicKey, crsSetOf(first).publicKey);
      assert.equal(network.ledger.startMs, 3500);
      assert.equal((await network.nextEpoch()).number, 2);
    });
  }

  it('makes the next CRS depend on a seal that comes after the key that signs it', async () => {
    const network = new LedgerNetwork(1);
    await network.nextEpoch();
    const { ledger } = network;
    assert.notEqual(ledger.past.lastRandomness, ZERO_HASH);
    const otherwise = { ...ledger, past: { ...ledger.past, lastRandomness: ZERO_HASH } };
    const signature = committeeSigner(crsSetOf(ledger.epoch), network.nodes);
    const crsAfter = (each) => keccakHex(signature(crsMessage(GENESIS_HASH, each)));
    assert.equal((await network.nextEpoch()).crs, crsAfter(ledger));
    assert.notEqual(crsAfter(otherwise), crsAfter(ledger));
  });

  it('does not close an epoch whose length is reached before its keys are ready', async () => {
    const network = new LedgerNetwork(4, 4, { epochMs: 1 });
    await network.nextEpoch();
    const closing = network.history.map((ledger) => ledger.closing);
    assert.deepEqual(closing, [false, false, false, false, true, false]);
  });

  it('elects around six stakers that never run, and reports them absent', async () => {
    const network = new LedgerNetwork(10, 4);
    for (let node = 4; node < 10; node++) network.misbehaviours.set(node, absent);
    for (const number of [1, 2, 3]) {
      const before = crsSetOf(network.ledger.epoch).publicKey;
      const epoch = await network.nextEpoch();
      assert.equal(epoch.number, number);
      assert.deepEqual(network.indexes(crsSetOf(epoch)), [0, 1, 2, 3]);
      assert.notDeepEqual(crsSetOf(epoch).publicKey, before);
    }
    const present = network.registry.openings[1].participation.map((entry) => entry.present);
    assert.deepEqual(present, [...Array(4).fill(true), ...Array(6).fill(false)]);
  });

  it('keeps the sitting committee rather than shrink below four, with the new chains', async () => {
    const network = new LedgerNetwork(4);
    const first = network.ledger.epoch;
    network.misbehaviours.set(3, absent);
    network.registry.config = { ...first.config, chains: 6 };
    const second = await network.nextEpoch();
    assert.deepEqual(second.committees, first.committees);
    assert.deepEqual(second.notarySets, [0, 0, 0, 0, 0, 0]);
    assert.notEqual(second.crs, first.crs);

    network.misbehaviours.clear();
    assert.notDeepEqual((await network.nextEpoch()).committees, first.committees);
  });

  it('keeps a leaver on duty until there is a node to replace it', async () => {
    const network = new LedgerNetwork(5, 4);
    const all = network.registry.nodes;
    network.registry.nodes = all.slice(1, 4);
    const second = await network.nextEpoch();
    assert.deepEqual(network.indexes(crsSetOf(second)), [0, 1, 2, 3]);
    assert.deepEqual(network.indexes({ members: second.nodes }), [1, 2, 3, 0]);

    network.registry.nodes = all.slice(1);
    assert.deepEqual(network.indexes(crsSetOf(await network.nextEpoch())), [1, 2, 3, 4]);
    await network.step();
    const leaverOnDuty = network.registry.openings.map(({ onDuty }) =>
      onDuty.includes(network.address(0)),
    );
    assert.deepEqual(leaverOnDuty, [true, true, false]);
  });

  it("elects nobody while the sitting notaries' answers are held up", async () => {
    const network = new LedgerNetwork(8, 4);
    const { committees } = network.ledger.epoch;
    for (const node of [0, 1]) network.misbehaviours.set(node, silentIn('present'));
    assert.deepEqual((await network.nextEpoch()).committees, committees);
  });

  it('takes a latecomer while the epoch has time left', async () => {
    const network = new LedgerNetwork(4, 4, { epochMs: 20_000 });
    const { committees } = network.ledger.epoch;
    network.misbehaviours.set(3, (message, { timeMs }) => (timeMs > 15_000 ? message : undefined));
    assert.notDeepEqual((await network.nextEpoch()).committees, committees);
  });

  it('does not let a jump in time run out the roll call', async () => {
    const network = new LedgerNetwork(5, 4);
    await network.step();
    const owed = network.owed();
    network.stepMs = 3_600_000;
    await network.step(owed.slice(0, -1));
    assert.deepEqual(network.indexes(crsSetOf(await network.nextEpoch())), [0, 1, 2, 3, 4]);
  });

  it("does not count an answer without this epoch's challenge", async () => {
    const network = new LedgerNetwork(5, 4);
    network.misbehaviours.set(4, (message) => ({ ...message, challenge: ZERO_HASH }));
    assert.deepEqual(network.indexes(crsSetOf(await network.nextEpoch())), [0, 1, 2, 3]);
  });

  it('reaches the same CRS past a false share', async () => {
    const [honest, lied] = [new LedgerNetwork(4), new LedgerNetwork(4)];
    lied.misbehaviours.set(0, (message) => ({ ...message, share: new Uint8Array(96) }));
    assert.equal((await lied.nextEpoch()).crs, (await honest.nextEpoch()).crs);
  });

  it("reads the configuration at an epoch's first block, for the next epoch", async () => {
    const network = new LedgerNetwork(6);
    await network.step();
    const config = { ...network.registry.config, chains: 3, notarySetSize: 4, crsSetSize: 5 };
    network.registry.config = config;
    assert.equal((await network.nextEpoch()).config.chains, 2);
    const epoch = await network.nextEpoch();
    assert.deepEqual(epoch.config, config);
    assert.equal(crsSetOf(epoch).members.length, 5);
    const sizes = [0, 1, 2].map((chain) => notarySetOf(epoch, chain).members.length);
    assert.deepEqual(sizes, [4, 4, 4]);
  });

  it('gives a point for the roll call and for each block led, once', async () => {
    const network = new LedgerNetwork(4);
    await network.step([], [network.address(2), ZERO_ADDRESS]);
    const owed = network.owed();
    await network.step([...owed, ...owed], [network.address(2), network.address(0)]);
    await network.nextEpoch();
    await network.step();
    const points = network.registry.openings[1].participation.map((entry) => entry.points);
    assert.deepEqual(points, [2, 1, 3, 1]);
  });

  it('stops at a last seal that names a key other than its own', async () => {
    const network = new LedgerNetwork(4);
    const ledger = await network.until(({ closing }) => closing);
    const input = network.inputFor([]);
    input.sealed.seal.nextKey = crsSetOf(ledger.epoch).publicKey;
    const applied = applyDelivery(ledger, input, network.registry);
    await assert.rejects(applied, /names a key that this node did not derive/);
  });
});
