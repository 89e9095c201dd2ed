import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { newNodeKeys } from '../../src/config/key-file.js';
import { closePeers, knows, startPair } from './transports.js';

const protocol = (name, changes = {}) => ({
  name,
  maxRequestBytes: 100,
  maxResponseBytes: 6_000_000,
  timeoutMs: 20_000,
  maxConcurrent: 2,
  ...changes,
});
const NOTHING = new Uint8Array();

describe('requests between peers', function () {
  this.timeout(60_000);
  let a, b;
  before(async () => ([a, b] = await startPair()));
  after(closePeers);

  const ask = (kind, request = NOTHING) => a.transport.request(b.address, kind, request);

  it('carry anything from no bytes to more than a stream’s window, many times over', async () => {
    const [sized, large] = [protocol('sized'), new Uint8Array(randomBytes(5_000_000))];
    await b.transport.serve(sized, (from, request) => {
      assert.equal(from, a.address);
      return request.length === 1 ? large : request;
    });
    assert.equal(Buffer.compare(await ask(sized, Uint8Array.of(1)), large), 0);
    assert.deepEqual(await ask(sized), NOTHING);
    for (let count = 0; count < 70; count++) {
      assert.deepEqual(await ask(sized, Uint8Array.of(1, count)), Uint8Array.of(1, count));
    }
  });

  it('tell a peer that lacks the protocol from one that is not there', async () => {
    await assert.rejects(ask(protocol('absent')), { reason: 'unsupported' });
    const nobody = newNodeKeys().identity.address;
    await assert.rejects(a.transport.request(nobody, protocol('absent'), NOTHING), {
      reason: 'failed',
    });
  });

  it('fail when a side sends too much, throws or stalls, and leave the link up', async () => {
    const echo = protocol('echo');
    await b.transport.serve(echo, (_from, request) => {
      if (request[0] === 1) throw new Error('refused');
      return request[0] === 2 ? new Promise(() => {}) : request;
    });
    const failed = { reason: 'failed' };
    await assert.rejects(ask(echo, new Uint8Array(101)), failed);
    await assert.rejects(ask({ ...echo, maxResponseBytes: 9 }, new Uint8Array(10)), /than 9 bytes/);
    await assert.rejects(ask(echo, Uint8Array.of(1)), failed);
    await assert.rejects(ask({ ...echo, timeoutMs: 200 }, Uint8Array.of(2)), failed);
    assert(knows(a, b) && a.connects.length === 1);
  });

  it('are served only so many at once', async () => {
    let served = 0;
    await b.transport.serve(protocol('held'), () => new Promise(() => served++));
    const greedy = protocol('held', { maxConcurrent: 10, timeoutMs: 1000 });
    await Promise.allSettled(Array.from({ length: 6 }, () => ask(greedy)));
    assert(served <= 2, `${served} at once`);
  });
});
