import assert from 'node:assert/strict';
import { encodeMessage, encodePayload } from '../../src/consensus/model/messages.js';
import { encodeTree } from '../../src/encoding/rlp-tree.js';
import { Inbox, SLICE_MS } from '../../src/node/replica/inbox.js';
import { MAX_QUEUE_BYTES } from '../../src/node/replica/peer-queue.js';
import { Throttle } from '../../src/node/replica/throttle.js';
import { Scheduler } from '../sim/scheduler.js';
import { payloadOf } from '../support/payloads.js';

const MESSAGE_MS = 10;
const GOSSIP = payloadOf([{ type: 'transactions', serial: 0, bodies: [] }]);

/** Each message takes 10 ms of the virtual clock. */
function setUp() {
  const scheduler = new Scheduler();
  const timers = {
    now: () => ({ steadyMs: scheduler.nowMs }),
    after: (delayMs, callback) => scheduler.after(delayMs, callback),
  };
  const handled = [];
  const inbox = new Inbox(timers, new Throttle((peer) => peer.split(' ')[0]), (peer, { from }) => {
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

  it('lets the event loop turn after a slice for each of several flooding members', async () => {
    const { scheduler, handled, flood } = setUp();
    for (let index = 0; index < 5; index++) flood(`member ${index}`);
    const perTurn = (5 * SLICE_MS) / MESSAGE_MS;
    assert.equal(handled.length, perTurn);
    await scheduler.run(60_000, () => handled.length > perTurn);
    assert.equal(handled.length, 2 * perTurn);
  });

  it('serves a staker at once while strangers flood, and gives a stranger’s gossip its turn', async () => {
    const { scheduler, inbox, handled, flood } = setUp();
    for (let index = 0; index < 20; index++) flood(`stranger ${index}`);
    await scheduler.run(1000);
    assert.equal(inbox.receive('staker', GOSSIP, 'transactions'), 'accept');
    const [verdict, before] = [inbox.receive('stranger', GOSSIP, 'transactions'), handled.length];
    await scheduler.run(60_000, () => handled.some(({ peer }) => peer === 'stranger'));
    assert.equal(await verdict, 'accept');
    assert(handled.length - before <= (21 * SLICE_MS) / MESSAGE_MS);
  });

  it('reads a peer’s direct payload before the gossip that it relayed earlier', async () => {
    const { scheduler, inbox, handled } = setUp();
    for (let count = 0; count < 100; count++) inbox.receive('member', GOSSIP, 'transactions');
    const before = handled.length;
    inbox.receive('member', payloadOf([{ type: 'wantDeliveries', from: 7 }]));
    await scheduler.run(60_000, () => handled.length > before);
    assert.equal(handled[before].from, 7);
  });

  it('bounds a peer’s line, and lets it go when the peer leaves', async () => {
    const { inbox, flood } = setUp();
    const verdicts = [
      flood('stranger'),
      inbox.receive('stranger', new Uint8Array(MAX_QUEUE_BYTES)),
    ];
    assert.equal(inbox.receive('stranger', GOSSIP, 'transactions'), 'ignore');
    inbox.keepOnly(['member']);
    assert.deepEqual(await Promise.all(verdicts), ['ignore', 'ignore']);
  });

  it('does not blame a peer for a minute in which the process was paused', () => {
    const throttle = new Throttle(() => 'member');
    throttle.charge('member', 60_000, 0);
    assert.equal(throttle.delayMs('member', 60_000), 0);
  });

  it('ignores a kind of message from a later release, and reads on', () => {
    const { inbox, handled } = setUp();
    const ofKind = (kind) => encodeTree([Uint8Array.of(kind), [Uint8Array.of(1, 2), [], []]]);
    const known = encodeMessage({ type: 'wantDeliveries', from: 7 });
    assert.equal(inbox.receive('member', encodePayload([ofKind(14)]), 'progress'), 'ignore');
    assert.equal(inbox.receive('member', encodePayload([ofKind(200), known])), 'accept');
    assert.deepEqual(handled, [{ peer: 'member', from: 7 }]);
    assert.equal(inbox.receive('member', encodePayload([ofKind(13)])), 'reject');
    assert.equal(inbox.receive('member', encodePayload([Uint8Array.of(14)])), 'reject');
  });

  it('rejects gossip that does not prove its author', () => {
    const share = { type: 'sealShare', epoch: 0, number: 1, share: new Uint8Array(96) };
    assert.equal(setUp().inbox.receive('member', payloadOf([share]), 'progress'), 'reject');
  });
});
