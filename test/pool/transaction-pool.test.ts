import assert from 'node:assert/strict';
import { Wallet } from 'ethers';
import { chainOf } from '../../src/consensus/host/mempool.js';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { ORDERED_PATIENCE_BLOCKS } from '../../src/pool/limits.js';
import { CALLBACK_SENDER_KEY } from '../../src/transaction/callback-sender.js';
import { ETHER, GWEI, Signer } from '../support/signer.js';
import { alice, bob, carol, CHAIN_ID, FakeChain, outcomeOf, poolOn, ROOM } from './fixture.js';

describe('TransactionPool', () => {
  let chain, pool;
  const limit = (limits) => {
    pool = poolOn(chain, { limits: { perSender: 1000, count: 1000, bytes: 1e6, ...limits } });
  };
  const send = (signer, fields) => pool.add(signer.sign(fields).raw);
  const refuses = (signer, fields, message) =>
    assert.throws(() => send(signer, fields), { name: 'TransactionError', message });
  const proposes = (...expected) => {
    assert.deepEqual(
      pool.select(0, 1, ROOM),
      expected.map(({ hash }) => hash),
    );
    assert.equal(pool.hasWork(0, 1), expected.length > 0);
  };
  const statusOf = ({ hash }) => Object.values(pool.status(hash)).join(': ');

  beforeEach(() => {
    chain = new FakeChain();
    pool = poolOn(chain);
  });

  describe('admission', () => {
    it('refuses in the words that wallets look for', () => {
      chain.set(alice, { nonce: 1n });
      send(alice, { nonce: 1 });
      refuses(alice, { nonce: 1 }, 'already known');
      refuses(alice, { nonce: 0 }, /^nonce too low/);
      refuses(alice, { nonce: 2, value: 100n * ETHER }, /^insufficient funds for gas \* price \+/);
      refuses(alice, { nonce: 2, gas: 30_000_001 }, /^exceeds block gas limit/);
      refuses(alice, { nonce: 2, tip: 0n, feeCap: 6n }, /^max fee per gas less than block base/);
      assert.equal(pool.size, 1);
    });

    it('blames a peer only for what no state allows', () => {
      const { raw } = alice.sign({ nonce: 0 });
      assert.equal(pool.addGossip(raw), 'accept');
      assert.equal(pool.addGossip(raw), 'ignore');
      assert.equal(pool.addGossip(bob.sign({ nonce: 0, value: 999n * ETHER }).raw), 'ignore');
      assert.equal(pool.addGossip(raw.subarray(0, 50)), 'reject');
      assert.equal(pool.addGossip(bob.sign({ nonce: 0, gas: 1 }).raw), 'reject');
    });

    it('takes a transaction without a chain id from peers, and from users if allowed', async () => {
      const fields = { type: 0, chainId: 0, to: bob.address, gasLimit: 21_000, gasPrice: GWEI };
      const raw = fromHex(await new Wallet(toHex(alice.secretKey)).signTransaction(fields));
      assert.throws(() => pool.add(raw), /only replay-protected/);
      assert.equal(pool.addGossip(raw), 'accept');
      assert.equal(poolOn(chain, { allowUnprotected: true }).add(raw).sender, alice.address);
    });

    it("counts a sender's costs together", () => {
      send(alice, { nonce: 0, value: 60n * ETHER });
      refuses(alice, { nonce: 1, value: 60n * ETHER }, /^insufficient funds .* queued cost/);
      chain.set(alice, { balance: 121n * ETHER });
      send(alice, { nonce: 1, value: 60n * ETHER });
    });

    it('lets a gap be filled, and holds back what the balance then does not cover', () => {
      const later = send(alice, { nonce: 1, value: 60n * ETHER });
      const first = send(alice, { nonce: 0, value: 60n * ETHER });
      proposes(first);
      chain.set(alice, { balance: 39n * ETHER });
      pool.applyOutcome(chain.execute(alice, first));
      assert.match(statusOf(later), /^dropped: insufficient funds/);
    });

    it('does not keep the message that a transaction came in', () => {
      const { raw, hash } = alice.sign({ nonce: 0 });
      pool.addGossip(Buffer.concat([raw, Buffer.alloc(1e6)]).subarray(0, raw.length));
      assert.equal(pool.get(hash).buffer.byteLength, raw.length);
    });
  });

  describe('proposing', () => {
    it('waits for a nonce gap to close', () => {
      const [third, second] = [2, 1].map((nonce) => send(alice, { nonce }));
      proposes();
      assert.equal(pool.pendingNonce(alice.address), 0n);
      assert.deepEqual(pool.contentFrom(alice.address), { pending: [], queued: [second, third] });
      const first = send(alice, { nonce: 0 });
      proposes(first, second, third);
      pool.markOrdered([first.hash, third.hash]);
      proposes(second);
      assert.equal(pool.pendingNonce(alice.address), 3n);
      assert.deepEqual(pool.counts(), { pending: 3, queued: 0 });
    });

    it('follows the base fee down and up', () => {
      const cheap = send(alice, { nonce: 0, tip: 0n, feeCap: GWEI - 1n });
      const behind = send(alice, { nonce: 1 });
      proposes();
      pool.applyOutcome(outcomeOf({ nextBaseFee: GWEI - 1n }));
      proposes(cheap, behind);
      pool.applyOutcome(outcomeOf({ nextBaseFee: GWEI }));
      proposes();
    });

    it('routes by hash, also after the number of chains changes, and stays within the room', () => {
      const hashes = Array.from({ length: 40 }, (_, nonce) => send(alice, { nonce }).hash);
      for (const chains of [4, 7]) {
        const own = hashes.filter((hash) => chainOf(hash, chains) === 3);
        assert.deepEqual(pool.select(3, chains, ROOM), own);
        assert.deepEqual(pool.select(3, chains, { ...ROOM, count: 2 }), own.slice(0, 2));
        assert.deepEqual(pool.select(3, chains, { ...ROOM, bytes: 150 }), own.slice(0, 1));
      }
    });

    it('does not propose what was ordered before it arrived', () => {
      pool.markOrdered([alice.sign({ nonce: 0 }).hash]);
      assert.equal(statusOf(send(alice, { nonce: 0 })), 'ordered');
      proposes();
    });

    it('proposes again what the carry-over queue let go, or was never heard of again', () => {
      const [released, lost] = [alice, bob].map((signer) => send(signer, { nonce: 0 }));
      pool.markOrdered([released.hash, lost.hash]);
      pool.applyOutcome(outcomeOf({ released: [released.hash] }));
      for (let i = 2; i < ORDERED_PATIENCE_BLOCKS; i++) pool.applyOutcome(outcomeOf({}));
      proposes(released);
      pool.applyOutcome(outcomeOf({}));
      proposes(released, lost);
    });

    it('rests, for longer each time, what the carry-over queue keeps letting go', () => {
      const { hash } = send(alice, { nonce: 0 });
      const rests = Array.from({ length: 10 }, () => {
        pool.markOrdered([hash]);
        pool.applyOutcome(outcomeOf({ released: [hash] }));
        let blocks = 0;
        for (; !pool.hasWork(0, 1) && blocks < 999; blocks++) pool.applyOutcome(outcomeOf({}));
        return blocks;
      });
      assert.deepEqual(rests, [0, 2, 4, 8, 16, 32, 64, 128, 256, 256]);
    });

    it('lets senders take turns, and no stream of newcomers keeps one waiting', () => {
      const many = [0, 1, 2].map((nonce) => send(alice, { nonce }));
      const one = send(bob, { nonce: 0 });
      proposes(many[0], one, many[1], many[2]);
      pool.markOrdered([many[0].hash, one.hash, many[1].hash]);
      pool.applyOutcome(outcomeOf({}));
      proposes(many[2], send(carol, { nonce: 0 }));
    });

    it("has one block's worth of a sender's transactions under way, by what they declare", () => {
      const gas = 30_000_000;
      const whole = [0, 1].map((nonce) => send(alice, { nonce, gas }));
      const twoFit = [0, 1, 2].map((nonce) => send(bob, { nonce, gas: gas - 21_000 }));
      const half = Array.from({ length: 50 }, (_, nonce) => send(carol, { nonce, gas: gas / 2 }));
      proposes(...half, twoFit[0], whole[0], twoFit[1]);
      pool.markOrdered(pool.select(0, 1, ROOM));
      pool.applyOutcome(chain.execute(alice, whole[0]));
      proposes(whole[1]);
      chain.blockGas = 60_000_000n;
      pool.applyOutcome(outcomeOf({}));
      proposes(twoFit[2], whole[1]);
    });

    it('offers for gossip, in turns, what still waits a round later', () => {
      const [first, second, ordered] = [0, 1, 2, 9].map((nonce) => send(alice, { nonce }));
      pool.markOrdered([ordered.hash]);
      assert.deepEqual(pool.waiting(ROOM), []);
      send(bob, { nonce: 0 });
      assert.deepEqual(pool.waiting(ROOM), [first.raw, second.raw]);
      const one = { ...ROOM, count: 1 };
      assert.equal(new Set([1, 2, 3].flatMap(() => pool.waiting(one))).size, 3);
    });
  });

  describe('authorizations', () => {
    const walletOf = ({ secretKey }) => new Wallet(toHex(secretKey));

    /** Each authority is a signer, its nonce, and optionally the chain that it signs for. */
    async function delegate(sender, nonce, ...authorities) {
      const authorizationList = await Promise.all(
        authorities.map(([signer, nonce, chainId = CHAIN_ID]) =>
          walletOf(signer).authorize({ address: carol.address, nonce, chainId }),
        ),
      );
      const fields = { type: 4, chainId: CHAIN_ID, to: carol.address, gasLimit: 200_000 };
      const signed = walletOf(sender).signTransaction({
        ...fields,
        nonce,
        maxFeePerGas: GWEI,
        authorizationList,
      });
      return pool.add(fromHex(await signed));
    }

    it("counts the nonces that a sender's own use, and refuses a transaction with one", async () => {
      const first = await delegate(alice, 0, [alice, 1], [alice, 2, 0]);
      assert.equal(pool.pendingNonce(alice.address), 3n);
      for (const nonce of [1, 2]) refuses(alice, { nonce }, /^nonce too low: next nonce 3.*author/);
      proposes(first, send(alice, { nonce: 3 }));
      assert.deepEqual(pool.counts(), { pending: 2, queued: 0 });
    });

    it('counts none that is out of turn or for another chain', async () => {
      await delegate(alice, 0, [alice, 0], [alice, 2], [alice, 1, 1], [bob, 0, 1], [bob, 1]);
      assert.deepEqual(
        [alice, bob].map(({ address }) => pool.pendingNonce(address)),
        [1n, 0n],
      );
    });

    it('counts a sponsored one while its transaction can run', async () => {
      await delegate(bob, 1, [alice, 0]);
      assert.equal(pool.pendingNonce(alice.address), 0n);
      send(bob, { nonce: 0 });
      assert.equal(pool.pendingNonce(alice.address), 1n);
      send(bob, { nonce: 1 });
      assert.equal(pool.pendingNonce(alice.address), 0n);
    });

    it("refuses whatever the callbacks' published key signed, and blames no peer", async () => {
      const published = new Signer(fromHex(CALLBACK_SENDER_KEY), CHAIN_ID);
      refuses(published, { nonce: 0 }, /^invalid sender: .* reserved/);
      assert.equal(pool.addGossip(published.sign({ nonce: 0 }).raw), 'ignore');
      await assert.rejects(delegate(alice, 0, [published, 9]), /invalid authorization/);
    });
  });

  describe('replacement', () => {
    const fees = { nonce: 0, tip: 10n * GWEI, feeCap: 100n * GWEI };
    const bumped = { nonce: 0, tip: 11n * GWEI, feeCap: 110n * GWEI };

    it('takes exactly 10% more on both fees', () => {
      const old = send(alice, fees);
      refuses(alice, { ...bumped, tip: bumped.tip - 1n }, 'replacement transaction underpriced');
      refuses(alice, { ...bumped, feeCap: bumped.feeCap - 1n }, /underpriced/);
      const next = send(alice, bumped);
      proposes(next);
      assert.equal(statusOf(old), `dropped: replaced by ${next.hash}`);
    });

    for (const moment of ['before', 'after']) {
      it(`lets the old one win if it is ordered ${moment} being replaced`, () => {
        const old = send(alice, fees);
        if (moment === 'before') pool.markOrdered([old.hash]);
        const next = send(alice, bumped);
        if (moment === 'after') pool.markOrdered([old.hash]);
        else assert.deepEqual(pool.get(old.hash), old.raw);
        assert.equal(statusOf(old), 'ordered');
        pool.applyOutcome(chain.execute(alice, old));
        assert.equal(statusOf(old), 'executed');
        assert.match(statusOf(next), /^dropped: nonce too low/);
        assert.equal(pool.size, 0);
      });
    }

    it('drops the old one if it is ordered and then let go', () => {
      const old = send(alice, fees);
      pool.markOrdered([old.hash]);
      const next = send(alice, bumped);
      pool.applyOutcome(outcomeOf({ released: [old.hash] }));
      assert.match(statusOf(old), /^dropped: replaced/);
      proposes(next);
    });
  });

  describe('outcomes', () => {
    it("gives execution's reason for a drop, and parks the nonces behind it", () => {
      const [first, second] = [0, 1].map((nonce) => send(alice, { nonce }));
      pool.applyOutcome(outcomeOf({ dropped: [{ hash: first.hash, reason: 'why' }] }));
      assert.deepEqual([statusOf(first), statusOf(second)], ['dropped: why', 'pending']);
      proposes();
    });

    it('calls nothing dropped that the store has executed ahead of its report', () => {
      const removals = [];
      pool.on('removed', (...event) => removals.push(event));
      const first = send(alice, { nonce: 0 });
      const outcome = chain.execute(alice, first);
      assert.equal(pool.pendingNonce(alice.address), 1n);
      const second = send(alice, { nonce: 1 });
      pool.applyOutcome(outcome);
      proposes(second);
      assert.deepEqual(removals, [[first.hash, undefined]]);
    });

    it('drops what a lowered gas limit no longer allows', () => {
      const heavy = send(alice, { nonce: 0, gas: 20_000_000 });
      chain.blockGas = 10_000_000n;
      pool.applyOutcome(outcomeOf({}));
      assert.match(statusOf(heavy), /^dropped: exceeds block gas limit/);
    });
  });

  describe('bounds', () => {
    it('holds 1,000 of one sender, and gives up the highest nonce to fill a gap', () => {
      const sent = Array.from({ length: 1000 }, (_, i) => send(alice, { nonce: i + 1 }));
      refuses(alice, { nonce: 1001 }, 'account limit exceeded');
      proposes(send(alice, { nonce: 0 }), ...sent.slice(0, -1));
      assert.equal(statusOf(sent.at(-1)), 'dropped: account limit exceeded');
    });

    it('evicts what cannot run, then the cheapest, and never for an equal offer', () => {
      limit({ count: 2 });
      const stuck = send(alice, { nonce: 5, feeCap: 900n * GWEI });
      const cheap = send(bob, { nonce: 0, feeCap: 2n * GWEI });
      const kept = send(carol, { nonce: 0 });
      assert.equal(statusOf(stuck), 'dropped: evicted: txpool is full');
      refuses(alice, { nonce: 0, feeCap: 2n * GWEI }, 'txpool is full');
      refuses(alice, { nonce: 7, feeCap: 900n * GWEI }, 'txpool is full');
      proposes(kept, send(alice, { nonce: 0, feeCap: 3n * GWEI }));
      assert.match(statusOf(cheap), /^dropped: evicted/);
    });

    for (const [what, count, fields] of [
      ['the most transactions', 2, {}],
      ["a whole block's gas", 1, { gas: 30_000_000 }],
      ['the most bytes', 1, { gas: 99_000, data: new Uint8Array(2000) }],
    ]) {
      it(`evicts from the sender with ${what}, whatever its fee cap`, () => {
        limit({ count });
        const sent = Array.from({ length: count }, (_, nonce) => send(alice, { nonce, ...fields }));
        send(bob, { nonce: 0, feeCap: GWEI });
        assert.match(statusOf(sent.at(-1)), /^dropped: evicted/);
      });
    }

    it('never evicts what is ordered', () => {
      limit({ count: 1 });
      pool.markOrdered([send(alice, { nonce: 0, feeCap: GWEI }).hash]);
      refuses(bob, { nonce: 0 }, 'txpool is full');
    });

    it('bounds bytes, and keeps the old transaction if its replacement does not fit', () => {
      limit({ bytes: 1000 });
      const old = send(alice, { nonce: 0 });
      const large = { nonce: 0, gas: 99_000, data: new Uint8Array(900), tip: 2n * GWEI };
      refuses(alice, { ...large, feeCap: 200n * GWEI }, 'txpool is full');
      refuses(bob, large, 'txpool is full');
      proposes(old);
    });
  });
});
