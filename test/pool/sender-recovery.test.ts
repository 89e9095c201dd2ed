import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { keccakHex } from '../../src/crypto/hash.js';
import { MAX_UNFINISHED_JOBS, SenderRecovery } from '../../src/pool/recovery/sender-recovery.js';
import { SharedSenders } from '../../src/pool/recovery/shared-senders.js';
import { TransactionPool } from '../../src/pool/transaction-pool.js';
import { ETHER, Signer } from '../support/signer.js';

const CHAIN_ID = 23737;
const signers = Array.from({ length: 20 }, (_, i) => Signer.named(`sender ${i}`, CHAIN_ID));
const payments = (chainId = CHAIN_ID) =>
  signers.map((_, i) =>
    Signer.named(`sender ${i}`, chainId).sign({ nonce: 0, to: signers[0].address }),
  );

describe('recovering senders on other threads', () => {
  let recovery: SenderRecovery;
  let pool: TransactionPool;
  let posts;

  beforeEach(() => {
    posts = mock.method(Worker.prototype, 'postMessage');
    recovery = new SenderRecovery(assert.ifError, 1);
    const chain = {
      account: () => ({ nonce: 0n, balance: ETHER }),
      isExecuted: () => false,
      gasLimit: () => 30_000_000n,
    };
    const fees = { baseFee: 1n, minBaseFee: 1n };
    pool = new TransactionPool({
      chainId: CHAIN_ID,
      chain,
      ...fees,
      allowUnprotected: false,
      recovery,
    });
  });

  afterEach(() => {
    mock.restoreAll();
    return recovery.close();
  });

  /** Watches the shared memory, since asking the pool would take the work from the worker. */
  async function untilRecovered() {
    const [{ raws, memory }] = posts.mock.calls.at(-1).arguments;
    while (!new SharedSenders(raws.length, memory).read(raws.length - 1)) await sleep(5);
  }

  it('gives the pool each true sender, past bytes that are no transaction', async () => {
    const raws = payments().map(({ raw }) => raw);
    const junk = raws[0].slice(0, -1);
    const finish = pool.expect([junk, ...raws]);
    await untilRecovered();
    const asked = mock.method(recovery, 'senderOf');
    assert.equal(pool.addGossip(junk), 'reject');
    const expected = signers.map(({ address }) => address);
    assert.deepEqual(
      raws.map((raw) => pool.add(raw).sender),
      expected,
    );
    assert.deepEqual(
      asked.mock.calls.map(({ result }) => result),
      [undefined, ...expected],
    );
    finish();
    assert.equal(recovery.senderOf(keccakHex(raws[0])), undefined);
  });

  it('leaves every other check to the pool', async () => {
    const raws = payments(1).map(({ raw }) => raw);
    pool.expect(raws);
    await untilRecovered();
    assert.throws(() => pool.add(raws[0]), /invalid chain id/);
  });

  it('admits a batch at once when the worker is not ready, and sends it no known one', () => {
    const raws = payments().map(({ raw }) => raw);
    pool.expect(raws);
    assert.deepEqual(
      raws.map((raw) => pool.add(raw).sender),
      signers.map(({ address }) => address),
    );
    pool.expect(raws);
    assert.equal(posts.mock.callCount(), 1);
  });

  it('bounds the batches that wait for a worker', () => {
    posts.mock.mockImplementation(() => undefined);
    const raws = payments().map(({ raw }) => raw);
    for (let i = 0; i < 2 * MAX_UNFINISHED_JOBS; i++) pool.expect(raws)();
    assert.equal(posts.mock.callCount(), MAX_UNFINISHED_JOBS);
  });
});
