import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { STORED_DROP_REASONS } from '../../src/pool/limits.js';
import { PoolStore } from '../../src/pool/pool-store.js';
import { Database } from '../../src/storage/database.js';
import { GWEI } from '../support/signer.js';
import { alice, bob, FakeChain, outcomeOf, poolOn, ROOM } from './fixture.js';

describe('PoolStore', () => {
  const { batch } = Database.prototype;
  let root, dir, chain, pool, poolStore, faults;

  async function open() {
    pool = poolOn(chain);
    poolStore = await PoolStore.open(dir, pool, (error) => faults.push(error));
  }

  /** Goes on from the files as they are now, as a process that was killed would. */
  async function crash() {
    cpSync(dir, `${dir}+`, { recursive: true });
    dir = `${dir}+`;
    await poolStore.close();
    await open();
  }

  function onWrite(listener) {
    Database.prototype.batch = function () {
      const real = batch.call(this);
      return { ...real, write: (options) => real.write(options).then(() => listener(options)) };
    };
  }

  const submit = (signer, fields) => poolStore.submit(signer.sign(fields).raw);

  beforeEach(async () => {
    root = mkdtempSync(join(tmpdir(), 'dexon-journal-'));
    [dir, chain, faults] = [join(root, 'pool'), new FakeChain(), []];
    await open();
  });

  afterEach(async () => {
    Database.prototype.batch = batch;
    await poolStore.close();
    rmSync(root, { recursive: true });
  });

  it('brings back what users sent, across several crashes, and not what peers sent', async () => {
    pool.addGossip(bob.sign({ nonce: 0 }).raw);
    const first = await submit(alice, { nonce: 0 });
    await crash();
    const second = await submit(alice, { nonce: 1 });
    await crash();
    assert.deepEqual(pool.select(0, 1, ROOM), [first.hash, second.hash]);
  });

  it('syncs once for all that arrive together, before it answers any', async () => {
    const events = [];
    onWrite(({ sync }) => events.push(sync ? 'sync' : 'write'));
    const one = (_, nonce) => submit(alice, { nonce }).then(() => events.push('answer'));
    await Promise.all(Array.from({ length: 100 }, one));
    assert.deepEqual(events, ['sync', ...Array(100).fill('answer')]);
  });

  it('forgets what was executed, whether or not the pool heard of it in time', async () => {
    const [heard, unheard] = [await submit(alice, { nonce: 0 }), await submit(bob, { nonce: 0 })];
    pool.applyOutcome(chain.execute(alice, heard));
    chain.execute(bob, unheard);
    await crash();
    await poolStore.close();
    chain = new FakeChain();
    await open();
    assert.deepEqual(
      [heard, unheard].map(({ hash }) => pool.status(hash).status),
      ['unknown', 'unknown'],
    );
  });

  it('still says why a transaction was dropped, before or during the restart', async () => {
    const old = await submit(alice, { nonce: 0 });
    const next = await submit(alice, { nonce: 0, tip: 2n * GWEI, feeCap: 200n * GWEI });
    const overtaken = await submit(bob, { nonce: 0 });
    chain.set(bob, { nonce: 1n });
    await crash();
    assert.equal(pool.status(old.hash).reason, `replaced by ${next.hash}`);
    assert.match(pool.status(overtaken.hash).reason, /^nonce too low/);
    assert.equal(pool.status(next.hash).status, 'pending');
  });

  it('keeps only the latest drop reasons', async () => {
    const { raw, hash } = bob.sign({ nonce: 0 });
    const oldest = await submit(alice, { nonce: 0 });
    const drop = (each) => pool.applyOutcome(outcomeOf({ dropped: [{ hash: each, reason: 'x' }] }));
    drop(oldest.hash);
    for (let count = 0; count < STORED_DROP_REASONS; count++) {
      void poolStore.submit(raw);
      drop(hash);
    }
    await poolStore.close();
    await open();
    assert.deepEqual(
      [oldest.hash, hash].map((each) => pool.status(each).status),
      ['unknown', 'dropped'],
    );
  });

  it('accepts nothing more once a write has failed', async () => {
    onWrite(() => Promise.reject(new Error('disk full')));
    await assert.rejects(submit(alice, { nonce: 0 }), /disk full/);
    Database.prototype.batch = batch;
    await assert.rejects(submit(alice, { nonce: 1 }), /disk full/);
    assert.match(faults[0].message, /disk full/);
  });
});
