import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { MessageSender } from '../../src/node/replica/message-sender.js';
import { messagesIn } from '../support/payloads.js';

function setUp() {
  const seen = { sent: [], syncs: [], faults: [] };
  const write = (writes) =>
    new Promise((resolve, reject) => seen.syncs.push({ writes, resolve, reject }));
  const send = (_, payload) => seen.sent.push(messagesIn(payload).map(({ from }) => from));
  const sender = new MessageSender('0xa', { write }, { peers: () => ['0xb'], send }, (e) =>
    seen.faults.push(e),
  );
  const post = (from, ...keys) => {
    const envelope = {
      route: { type: 'peer', peer: '0xb' },
      message: { type: 'wantDeliveries', from },
    };
    sender.post(
      [envelope],
      keys.map((key) => ({ key })),
    );
  };
  return { ...seen, post };
}

describe('the sender', () => {
  it('sends nothing before the writes behind it are synced, and shares one sync among many', async () => {
    const { sent, syncs, post } = setUp();
    post(1);
    post(2, 'a');
    post(3, 'b');
    post(4, 'c');
    await setImmediate();
    assert.deepEqual(sent, [[1]]);
    syncs[0].resolve();
    await setImmediate();
    assert.deepEqual(sent, [[1], [2]]);
    assert.deepEqual(syncs[1].writes, [{ key: 'b' }, { key: 'c' }]);
    syncs[1].resolve();
    await setImmediate();
    assert.deepEqual(sent, [[1], [2], [3, 4]]);
  });

  it('falls silent for good when a write fails', async () => {
    const { sent, syncs, faults, post } = setUp();
    post(1, 'a');
    syncs[0].reject('disk full');
    await setImmediate();
    post(2);
    assert.deepEqual([sent, faults], [[], ['disk full']]);
  });
});
