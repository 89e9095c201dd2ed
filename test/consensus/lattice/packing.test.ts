import assert from 'node:assert/strict';
import { hasUserWork, pack } from '../../../src/consensus/lattice/packing.js';
import { TransactionPool } from '../../../src/pool/transaction-pool.js';
import { CHAIN_ID } from '../../sim/world.js';
import { ETHER, GWEI, Signer } from '../../support/signer.js';
import { Stage } from '../stage.js';

const [KIB, MIB] = [1024, 1024 * 1024];

/** A proposer with so much of its allowance left, and the real pool. */
function setUp(leftBytes: number, config = {}) {
  const { context, epoch } = new Stage();
  const chain = {
    account: () => ({ nonce: 0n, balance: 1000n * ETHER }),
    isExecuted: () => false,
    gasLimit: () => 30_000_000n,
  };
  const pool = new TransactionPool({ chainId: CHAIN_ID, chain, baseFee: GWEI, minBaseFee: GWEI });
  context.pools.transactions = pool;
  context.allowances.leftFor = () => leftBytes;
  return {
    send(user: string, { nonce = 0, bytes = 0, gas = 21_000 + 10 * bytes } = {}) {
      const fields = { nonce, data: new Uint8Array(bytes), gas };
      return pool.add(Signer.named(user, CHAIN_ID).sign(fields).raw).hash;
    },
    /** Puts transactions of these sizes in line, in this order. Each is named by its place. */
    line(...sizes: number[]) {
      pool.nextOfEachSender = () =>
        sizes.map((size, hash) => ({ hash, raw: new Uint8Array(size), gasLimit: 21_000n }));
    },
    packed: (congested = false) => pack(context, { ...epoch.config, ...config }, 0, congested),
    hasWork: () => hasUserWork(context, { ...epoch.config, ...config }, 0),
    release(hash) {
      pool.markOrdered([hash]);
      pool.applyOutcome({
        nextBaseFee: GWEI,
        executed: [],
        dropped: [],
        released: [hash],
        debited: [],
      });
    },
  };
}

describe('what a proposer packs', () => {
  it('is all that is ready while it can afford full blocks, unless execution is congested', () => {
    const { send, packed, hasWork } = setUp(3 * MIB);
    assert(!hasWork());
    const sent = [send('alice', { bytes: 100 * KIB }), send('alice', { nonce: 1 })];
    assert(hasWork());
    assert.deepEqual([packed(), packed(true)], [sent, []]);
  });

  describe('when senders have wasted most of its allowance', () => {
    it('is one transaction of each sender, up to its share of the gas', () => {
      const { send, packed } = setUp(2 * MIB, { gasLimit: 2 * 21_000 });
      const sent = [send('alice'), send('alice', { nonce: 1 }), send('bob'), send('carol')];
      assert.deepEqual(packed(), [sent[0], sent[2]]);
    });

    it('takes large transactions strictly in turn, and lets small ones pass them', () => {
      const { line, packed } = setUp(2 * MIB + 50 * KIB);
      line(30 * KIB, 30 * KIB, KIB, 512);
      assert.deepEqual(packed(), [0, 3]);
    });

    it('takes small transactions strictly in turn, and leaves a reserve for system messages', () => {
      const { line, packed } = setUp(MIB + 400);
      line(110, 400, 110);
      assert.deepEqual(packed(), [0]);
    });

    it('spends the reserve for small transactions on none that could be lost for free', () => {
      const { send, release, packed } = setUp(2 * MIB, { gasLimit: 30_000_000 });
      const sent = [
        send('alice', { gas: 15_000_001 }),
        send('bob'),
        send('carol', { gas: 15_000_000 }),
      ];
      assert.deepEqual(packed(), [sent[1], sent[2]]);
      release(sent[1]);
      assert.deepEqual(packed(), [sent[2]]);
    });

    it('starts no height for a transaction that it cannot afford', () => {
      const { send, hasWork } = setUp(2 * MIB);
      send('alice', { bytes: KIB });
      assert(!hasWork());
      send('bob');
      assert(hasWork());
    });
  });
});
