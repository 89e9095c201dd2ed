import assert from 'node:assert/strict';
import { accusation } from '../../../src/consensus/epoch/messages.js';
import { MAX_EARLY_MESSAGES, SystemPool } from '../../../src/consensus/epoch/system-pool.js';
import { chainOf } from '../../../src/consensus/host/mempool.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { doubleVote, GENESIS_HASH, LedgerNetwork } from '../../support/ledger-network.js';

const ROOM = { count: 1000, bytes: 1e6 };
const hashesOf = (messages) => messages.map((raw) => keccakHex(raw));

describe('system pool', () => {
  let network, pool;
  const selected = () => pool.select(0, 1, ROOM);

  beforeEach(async () => {
    network = new LedgerNetwork(4);
    await network.step();
    pool = new SystemPool(GENESIS_HASH, network.ledger);
  });

  it('takes fresh evidence although older evidence against the same node is pending', async () => {
    await network.nextEpoch();
    pool.setLedger(network.ledger);
    const against = (epoch) => accusation(doubleVote(network.nodes[3], { epoch }));
    assert.deepEqual([pool.add(against(0)), pool.add(against(1))], ['accept', 'accept']);
  });

  it('takes evidence for each chain, so that a decoy on one keeps none from the others', () => {
    const { chains } = network.ledger.epoch.config;
    const all = Array.from({ length: 40 }, (_, height) =>
      accusation(doubleVote(network.nodes[3], { height })),
    );
    const taken = all.filter((raw) => pool.add(raw) === 'accept');
    const routes = hashesOf(taken).map((hash) => chainOf(hash, chains));
    assert(chains > 1);
    assert.deepEqual(routes.sort(), [...Array(chains).keys()]);
    pool.markOrdered(hashesOf([taken[0]]));
    assert.deepEqual([pool.overdue(ROOM), pool.overdue(ROOM)], [[], taken.slice(1)]);
  });

  it('carries two epochs, each message on its own chain, and is idle between them', async () => {
    while (network.ledger.epoch.number < 2) {
      for (const raw of network.owed()) assert.equal(pool.add(raw), 'accept');
      const hashes = [0, 1, 2].flatMap((chain) => {
        const own = pool.select(chain, 3, ROOM);
        assert.equal(pool.hasWork(chain, 3), own.length > 0);
        assert(own.every((hash) => chainOf(hash, 3) === chain));
        return own;
      });
      assert.equal(hashes.length, network.owed().length);
      pool.markOrdered(hashes);
      assert(!pool.hasWork(0, 1));
      await network.step(hashes.map((hash) => pool.get(hash)));
      pool.setLedger(network.ledger);
    }
  });

  it('stops offering a message that became useless, and still serves its bytes', async () => {
    const owed = network.owed();
    for (const raw of owed) pool.add(raw);
    await network.step(owed.slice(0, 4));
    pool.setLedger(network.ledger);
    // Two shares made the CRS, so only the other two answers to the roll call are wanted.
    assert.deepEqual(selected(), hashesOf([owed[4], owed[6]]));
    assert.deepEqual(pool.get(keccakHex(owed[5])), owed[5]);
    assert.equal(pool.add(owed[5]), 'ignore');
  });

  it('holds what comes from a node that is ahead, until its own ledger catches up', async () => {
    await network.step();
    const dealings = network.owed();
    for (const raw of dealings) assert.equal(pool.add(raw), 'ignore');
    assert.deepEqual(selected(), []);
    pool.markOrdered(hashesOf([dealings[0]]));
    pool.setLedger(network.ledger);
    assert.deepEqual(selected(), hashesOf(dealings.slice(1)));
  });

  it('ignores what comes from a node that is behind', async () => {
    const owed = network.owed();
    await network.nextEpoch();
    pool.setLedger(network.ledger);
    for (const raw of owed) assert.equal(pool.add(raw), 'ignore');
    assert.equal(pool.get(keccakHex(owed[0])), undefined);
  });

  it('rejects bytes that are malformed, forged or signed for another network', () => {
    const [raw] = network.owed();
    assert.equal(pool.add(raw.subarray(0, -1)), 'reject');
    assert.equal(pool.add(raw.with(50, raw[50] ^ 1)), 'reject');
    assert.equal(new SystemPool(keccakHex(raw), network.ledger).add(raw), 'reject');
  });

  it('offers one message for a slot, and keeps a bounded number of others', () => {
    const flood = Array.from({ length: MAX_EARLY_MESSAGES + 10 }, (_, i) => {
      const share = Buffer.from(`${i}`.padStart(96));
      return network.sign(0, { type: 'crsShare', share });
    });
    assert.equal(flood.filter((raw) => pool.add(raw) === 'accept').length, 1);
    assert.deepEqual(selected(), hashesOf([flood[0]]));
    assert.equal(hashesOf(flood).filter((hash) => pool.get(hash)).length, MAX_EARLY_MESSAGES + 1);
  });

  it('repeats a message that no block takes ever more seldom, and lets others have the room', () => {
    const [first, second] = network.owed();
    for (const raw of [first, second]) pool.add(raw);
    const sent = Array.from({ length: 20 }, () => pool.overdue({ ...ROOM, count: 1 })[0]);
    const callsWith = (raw) => sent.flatMap((each, call) => (each === raw ? call : []));
    assert.deepEqual(
      [callsWith(first), callsWith(second)],
      [
        [1, 2, 4, 8, 16],
        [3, 6, 12],
      ],
    );
  });

  it('stays within the room it is given', () => {
    const owed = network.owed();
    for (const raw of owed) pool.add(raw);
    assert.equal(pool.select(0, 1, { ...ROOM, count: 3 }).length, 3);
    assert.equal(pool.select(0, 1, { ...ROOM, bytes: owed[0].length + 1 }).length, 1);
  });

  it('offers evidence again if it was ordered before its epoch', async () => {
    const raw = accusation(doubleVote(network.nodes[0], { epoch: 1 }));
    pool.add(raw);
    pool.markOrdered(hashesOf([raw]));
    await network.nextEpoch();
    pool.setLedger(network.ledger);
    assert.deepEqual(selected(), hashesOf([raw]));
  });
});
