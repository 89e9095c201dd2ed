import assert from 'node:assert/strict';
import fc from 'fast-check';
import { EvictionOrder } from '../../src/pool/eviction-order.js';
import { decodeTransaction, maxCostOf, TransactionError } from '../../src/transaction/decode.js';
import { ETHER, GWEI } from '../support/signer.js';
import { alice, bob, carol, CHAIN_ID, FakeChain, outcomeOf, poolOn, ROOM } from './fixture.js';

const LIMITS = { perSender: 5, count: 9, bytes: 1400 };

/** A pool beside a toy chain, whose reports may come late. */
class World {
  chain = new FakeChain();
  pool = poolOn(this.chain, { limits: LIMITS });
  accepted = new Map();
  /** Ordered and not yet run, and ordered as far as the pool has been told. */
  queue = new Map();
  marked = new Set();
  /** By hash: how often the queue let it go, and the count of reports at which its rest ends. */
  rests = new Map();
  reported = 0;
  reports = [];
  baseFee = GWEI;

  send({ signer, ahead, fee, ethers, padding }) {
    const nonce = this.chain.account(signer.address).nonce + BigInt(ahead);
    const [feeCap, value] = [BigInt(fee) * GWEI, BigInt(ethers) * ETHER];
    const data = new Uint8Array(padding);
    const { raw, hash } = signer.sign({ nonce, tip: feeCap, feeCap, value, data, gas: 30_000 });
    try {
      this.pool.add(raw);
      this.rests.delete(hash);
      this.accepted.set(hash, decodeTransaction(raw, CHAIN_ID, signer.address));
    } catch (error) {
      if (!(error instanceof TransactionError)) throw error;
    }
  }

  order({ chain, chains = 2 }) {
    const hashes = this.pool.select(chain, chains, ROOM);
    this.pool.markOrdered(hashes);
    for (const hash of hashes) {
      this.queue.set(hash, this.accepted.get(hash));
      this.marked.add(hash);
    }
  }

  execute({ release, fee }) {
    const outcome = outcomeOf({ nextBaseFee: BigInt(fee) * GWEI });
    for (const transaction of [...this.queue.values()].sort((a, b) => Number(a.nonce - b.nonce))) {
      const { hash, sender, nonce, value } = transaction;
      const account = this.chain.account(sender);
      if (nonce > account.nonce) {
        if (!release) continue;
        outcome.released.push(hash);
      } else if (nonce < account.nonce || maxCostOf(transaction) > account.balance) {
        outcome.dropped.push({ hash, reason: 'cannot run' });
      } else {
        this.chain.accounts.set(sender, { nonce: nonce + 1n, balance: account.balance - value });
        this.chain.executed.add(hash);
        outcome.executed.push(hash);
        outcome.debited.push(sender);
      }
      this.queue.delete(hash);
    }
    this.reports.push(outcome);
  }

  report() {
    for (const outcome of this.reports.splice(0)) {
      const { executed, released, dropped } = outcome;
      this.pool.applyOutcome(outcome);
      this.baseFee = outcome.nextBaseFee;
      this.reported++;
      for (const hash of released) {
        const times = this.rests.get(hash)?.times ?? 0;
        this.rests.set(hash, { times: times + 1, end: times && this.reported + 2 ** times });
      }
      for (const hash of [...executed, ...released, ...dropped.map((each) => each.hash)]) {
        this.marked.delete(hash);
      }
    }
  }

  /** The plain twin of the pool's indexes: what could be proposed, worked out from nothing. */
  proposable() {
    return [...this.pool.content()].flatMap(([address, { pending, queued }]) => {
      let { nonce, balance } = this.chain.account(address);
      const all = [...pending, ...queued];
      const end = all.findIndex((each) => {
        balance -= maxCostOf(each);
        return each.nonce !== nonce++ || each.maxFeePerGas < this.baseFee || balance < 0n;
      });
      const runnable = end < 0 ? all : all.slice(0, end);
      const isFree = (hash) =>
        !this.marked.has(hash) && !(this.rests.get(hash)?.end > this.reported);
      return runnable.map(({ hash }) => hash).filter(isFree);
    });
  }

  check() {
    const held = [...this.accepted.keys()].flatMap((hash) => this.pool.find(hash) ?? []);
    assert.equal(this.pool.size, held.length);
    assert.ok(held.length <= LIMITS.count);
    assert.ok(held.reduce((sum, { raw }) => sum + raw.length, 0) <= LIMITS.bytes);
    for (const { pending, queued } of this.pool.content().values()) {
      assert.ok(pending.length + queued.length <= LIMITS.perSender);
    }
    for (const hash of this.accepted.keys()) {
      assert.notEqual(this.pool.status(hash).status, 'unknown');
    }
    if (this.reports.length > 0) return;
    const selected = [0, 1].flatMap((chain) => this.pool.select(chain, 2, ROOM));
    assert.deepEqual(selected.sort(), this.proposable().sort());
  }
}

describe('the pool under random traffic', () => {
  const fee = fc.integer({ min: 1, max: 5 });
  const step = (name, fields = {}) => fc.tuple(fc.constant(name), fc.record(fields));
  const send = step('send', {
    signer: fc.constantFrom(alice, bob, carol),
    ahead: fc.nat(5),
    fee,
    ethers: fc.constantFrom(0, 0, 1, 40),
    padding: fc.constantFrom(0, 0, 300),
  });
  const anyStep = fc.oneof(
    { arbitrary: send, weight: 6 },
    step('order', { chain: fc.nat(1) }),
    step('execute', { release: fc.boolean(), fee }),
    step('report'),
  );

  it('proposes exactly what can run, keeps its bounds, and accounts for all it accepted', () => {
    const endings = new Set();
    const run = (steps) => {
      const world = new World();
      for (const [name, fields] of steps) {
        world[name](fields);
        world.check();
      }
      for (let round = 0; round < 12; round++) {
        world.execute({ release: true, fee: 1 });
        world.report();
        world.order({ chain: 0, chains: 1 });
      }
      assert.equal(world.pool.counts().pending, 0);
      assert.equal(world.pool.size, world.pool.counts().queued);
      for (const hash of world.accepted.keys()) {
        const { status, reason = status } = world.pool.status(hash);
        endings.add(reason.split(/\W/)[0]);
      }
    };
    const steps = fc.array(anyStep, { maxLength: 120, size: 'max' });
    fc.assert(fc.property(steps, run), { seed: 1, numRuns: 150 });
    for (const ending of ['executed', 'replaced', 'evicted', 'insufficient', 'nonce']) {
      assert.ok(endings.has(ending), ending);
    }
  });
});

describe('EvictionOrder', () => {
  it('names the sender that a sort would', () => {
    const change = fc.tuple(fc.nat(30), fc.option(fc.tuple(fc.nat(1), fc.bigInt(0n, 9n))));
    const run = (changes) => {
      const order = new EvictionOrder();
      const queues = Array.from({ length: 31 }, () => ({}));
      let latestFirst = [];
      for (const [index, standing] of changes) {
        const queue = queues[index];
        latestFirst = latestFirst.filter((each) => each !== queue);
        if (standing === null) {
          order.delete(queue);
        } else {
          const [runnable, maxFeePerGas] = standing;
          order.update(
            Object.assign(queue, { runnable, claimed: 0, transactions: [{ maxFeePerGas }] }),
          );
          latestFirst.unshift(queue);
        }
        const rank = (each) => each.runnable * 100 + Number(each.transactions[0].maxFeePerGas);
        assert.equal(order.first(), latestFirst.toSorted((a, b) => rank(a) - rank(b))[0]);
      }
    };
    fc.assert(fc.property(fc.array(change, { maxLength: 200, size: 'max' }), run), { seed: 1 });
  });
});
