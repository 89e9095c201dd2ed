import assert from 'node:assert/strict';
import { Inbox } from '../../src/node/replica/inbox.js';
import { Throttle } from '../../src/node/replica/throttle.js';
import { Scheduler } from '../sim/scheduler.js';
import { payloadOf } from '../support/payloads.js';

const MESSAGE_MS = 10;

/** Each message takes 10 ms of the virtual clock. */
function setUp() {
  const scheduler = new Scheduler();
  const timers = {
    now: () => ({ steadyMs: scheduler.nowMs }),
    after: (delayMs, callback) => scheduler.after(delayMs, callback),
  };
  const handled = [];
  const inbox = new Inbox(timers, new Throttle((peer) => peer === 'member'), (peer, { from }) => {
    scheduler.nowMs += MESSAGE_MS;
    handled.push({ peer, from });
    return 'accept';
  });
  const flood = (peer, first = 0) => {
    const messages = Array.from({ length: 200 }, (_, at) => ({
      type: 'wantDeliveries',
      from: first + at,
    }));
    return inbox.receive(peer, payloadOf(messages));
  };
  return { scheduler, inbox, handled, flood };
}

describe('the inbox', () => {
  it('holds a flooding member to half of the thread, and loses and reorders nothing', async () => {
    const { scheduler, handled, flood } = setUp();
    const verdicts = [flood('member'), flood('member', 200)];
    await scheduler.run(60_000, () => handled.length === 400);
    assert.deepEqual(
      handled.map(({ from }) => from),
      [...Array(400).keys()],
    );
    assert.deepEqual(await Promise.all(verdicts), ['accept', 'accept']);
    assert(Math.abs((400 * MESSAGE_MS) / scheduler.nowMs - 1 / 2) < 0.05);
  });

  it('holds any number of strangers to a third, while a member is served at once', async () => {
    const { scheduler, inbox, handled, flood } = setUp();
    for (let index = 0; index < 50; index++) flood(`stranger ${index}`);
    await scheduler.run(30_000);
    assert(Math.abs((handled.length * MESSAGE_MS) / 30_000 - 1 / 3) < 0.02);
    assert.equal(
      inbox.receive('member', payloadOf([{ type: 'wantDeliveries', from: 1 }])),
      'accept',
    );
  });

  it('does not blame a peer for a minute in which the process was paused', () => {
    const throttle = new Throttle(() => true);
    throttle.charge('member', 60_000, 0);
    assert.equal(throttle.delayMs('member', 60_000), 0);
  });

  it('rejects gossip that does not prove its author', () => {
    const share = { type: 'sealShare', epoch: 0, number: 1, share: new Uint8Array(96) };
    assert.equal(setUp().inbox.receive('member', payloadOf([share]), 'progress'), 'reject');
  });
});
