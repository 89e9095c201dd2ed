import { randomBytes } from 'node:crypto';
import { protocolName } from '../../src/network/protocols.js';
import { until } from '../support/wait.js';
import { closePeers, GENESIS_HASH, startPair } from './transports.js';

const MIB = 1024 * 1024;

describe('gossip repair', function () {
  this.timeout(60_000);
  afterEach(closePeers);

  it('brings a node more missed messages than fit in a frame, or in one answer', async () => {
    const [a, b] = await startPair();
    const [sender, topic] = [
      a.transport.host.services.gossip,
      protocolName(GENESIS_HASH, 'progress'),
    ];
    // Or a slow machine would outlast the few seconds for which gossipsub keeps a message.
    sender.mcache.shift = () => {};
    for (let count = 0; count < 12; count++) {
      await sender.publish(topic, randomBytes(MIB), { allowPublishToZeroTopicPeers: true });
    }
    b.transport.setSubscribed('progress', true);

    // gossipsub makes this offer each second, but only to peers outside its mesh.
    const messageIDs = sender.mcache.getGossipIDs(new Set([topic])).get(topic);
    const control = { ihave: [{ topicID: topic, messageIDs }] };
    const offer = () =>
      sender.sendRpc(String(b.transport.host.peerId), { subscriptions: [], messages: [], control });
    await until('the link carries gossip', offer);
    await until('the first answer arrives', () => b.received.length >= 8);
    offer();
    await until('the rest arrives', () => b.received.length === 12);
  });
});
