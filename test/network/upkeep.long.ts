import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { newNodeKeys } from '../../src/config/key-file.js';
import { until } from '../support/wait.js';
import { closePeers, connected, knows, startPeer } from './transports.js';

describe('a node with all the peers it wants', function () {
  this.timeout(120_000);
  afterEach(closePeers);

  it('lets a visitor stay a while, and keeps the older peers and its committee', async () => {
    const hub = await startPeer({ maxPeers: 1 });
    const peers = hub.transport.multiaddrs();
    const visitors = [];
    for (let count = 0; count < 2; count++) {
      visitors.push(await startPeer({ peers }));
      await connected(hub, visitors.at(-1));
    }
    const [older, newer] = visitors;
    const keys = newNodeKeys();
    hub.transport.keepConnected([keys.identity]);
    const member = await startPeer({ keys, peers });
    await connected(hub, member);

    const connects = (peer) => hub.connects.filter((address) => address === peer.address).length;
    await until('the newer visitor is dropped', () => !knows(hub, newer));
    // Several of its attempts to come back.
    await sleep(3000);
    assert.deepEqual([older, newer, member].map(connects), [1, 1, 1]);
    assert(knows(hub, older) && knows(hub, member) && knows(older, newer));
  });
});
