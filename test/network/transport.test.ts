import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { MAX_UNSENT_BYTES, STREAM_WINDOW_BYTES } from '../../src/network/channel.js';
import { BAN_PENALTY } from '../../src/network/reputation.js';
import {
  MAX_DIRECT_BYTES,
  MAX_GOSSIP_BYTES,
  MAX_UNJUDGED_BYTES,
} from '../../src/network/transport.js';
import { UserError } from '../../src/util/user-error.js';
import { until } from '../support/wait.js';
import { closePeers, connected, knows, portOf, startPair, startPeer } from './transports.js';

const MIB = 1024 * 1024;
const bytes = (text) => new TextEncoder().encode(text);
const texts = (peer) => peer.received.map(({ payload }) => new TextDecoder().decode(payload));

/** Subscriptions arrive a little after the connection, so this publishes until one is heard. */
async function gossipFlows(from, to, topic = 'transactions') {
  const tag = randomBytes(8).toString('hex');
  let attempt = 0;
  await until('gossip flows', () => {
    from.transport.publish(topic, bytes(`probe ${tag} ${attempt++}`));
    return texts(to).some((text) => text.includes(tag));
  });
}

describe('transport', () => {
  afterEach(closePeers);

  describe('direct messages', () => {
    it('arrive whole and in order, both ways, named by their sender', async () => {
      const [a, b] = await startPair();
      const sizes = [1, 3, 200, 65_519, 65_520, 1, 300_000, 2, 5 * MIB, 7];
      const payloads = sizes.map((size) => new Uint8Array(randomBytes(size)));
      for (const payload of payloads) {
        a.transport.send(b.address, payload);
        b.transport.send(a.address, payload);
      }
      await until('all arrive', () => a.received.length + b.received.length === 2 * sizes.length);
      const from = (peer) =>
        payloads.map((payload) => ({ from: peer.address, payload, topic: undefined }));
      assert.deepEqual(b.received, from(a));
      assert.deepEqual(a.received, from(b));
      assert.deepEqual([a.connects, b.connects], [[b.address], [a.address]]);
    });

    it('may be as large as the limit, and no larger', async () => {
      const [a, b] = await startPair();
      assert.throws(
        () => a.transport.send(b.address, new Uint8Array(MAX_DIRECT_BYTES + 1)),
        RangeError,
      );
      a.transport.send(b.address, new Uint8Array(MAX_DIRECT_BYTES));
      await until('it arrives', () => b.received.length === 1);
      assert.equal(b.received[0].payload.length, MAX_DIRECT_BYTES);
    });

    it('wait for a slow reader within a bound, and flow again when it catches up', async () => {
      const [a, b] = await startPair();
      const { promise: released, resolve: release } = Promise.withResolvers();
      b.judge = () => released;
      for (let i = 0; i < 60; i++) a.transport.send(b.address, new Uint8Array(MIB).fill(i));
      await until('the reader is full', () => b.received.length >= MAX_UNJUDGED_BYTES / MIB);
      // Gossip shares the connection, so a round trip shows that the rest is held and not just late.
      b.judge = async (payload) => (payload.length === MIB ? released : 'accept');
      await gossipFlows(b, a);
      await gossipFlows(a, b);
      const large = () => b.received.filter(({ payload }) => payload.length === MIB);
      assert(
        large().length <= (MAX_UNJUDGED_BYTES + STREAM_WINDOW_BYTES) / MIB,
        `read ${large().length} MiB`,
      );

      release('accept');
      await until('a later message arrives', () => {
        a.transport.send(b.address, bytes('later'));
        return b.received.at(-1).payload.length === 5;
      });
      const kept = Array.from({ length: MAX_UNSENT_BYTES / MIB - 1 }, (_, i) => i);
      assert.deepEqual(
        large().map(({ payload }) => payload[0]),
        kept,
      );
      assert.equal(a.connects.length, 1);
    });

    it('go on after the listener fails on one', async () => {
      const [a, b] = await startPair();
      b.judge = () => Promise.reject(new Error('a bug'));
      for (let i = 0; i < 2 * BAN_PENALTY; i++) a.transport.send(b.address, bytes('x'));
      await until('all are reported', () => b.complaints.length === 2 * BAN_PENALTY);
      assert(knows(b, a));
    });
  });

  describe('gossip', () => {
    it('delivers equal payloads from two nodes once', async () => {
      const [a, b] = await startPair();
      const c = await startPeer({ peers: b.transport.multiaddrs() });
      await Promise.all([gossipFlows(a, b), gossipFlows(c, b)]);
      for (const peer of [a, c]) peer.transport.publish('transactions', bytes('same'));
      await Promise.all([gossipFlows(a, b), gossipFlows(c, b)]);
      assert.equal(texts(b).filter((text) => text === 'same').length, 1);
    });

    it('passes on only what was accepted', async () => {
      const [a, b] = await startPair();
      const c = await startPeer({ peers: b.transport.multiaddrs() });
      // Once c has banned a, all that it hears of a comes through b.
      await until('c finds a', () => knows(a, c));
      c.judge = async (payload) => (payload.length === 1 ? 'reject' : 'accept');
      for (let i = 0; i < BAN_PENALTY; i++) a.transport.send(c.address, bytes('x'));
      await until('c drops a', () => c.complaints.length > 0);
      b.judge = async (payload) => (payload.length === 5 ? 'ignore' : 'accept');
      await gossipFlows(a, c);
      a.transport.publish('transactions', bytes('stale'));
      await gossipFlows(a, c);
      assert(texts(b).includes('stale'));
      assert(!texts(c).includes('stale'));
      assert.equal(c.received.at(-1).from, b.address);
    });

    it('carries progress only to subscribers, and payloads up to the limit', async () => {
      const [a, b] = await startPair();
      await gossipFlows(a, b);
      a.transport.publish('progress', bytes('early'));
      await gossipFlows(a, b);
      assert(!texts(b).includes('early'));
      b.transport.setSubscribed('progress', true);
      await gossipFlows(a, b, 'progress');
      assert.throws(
        () => a.transport.publish('progress', new Uint8Array(MAX_GOSSIP_BYTES + 1)),
        RangeError,
      );
      a.transport.publish('progress', new Uint8Array(MAX_GOSSIP_BYTES));
      const { topic } = await until('it arrives', () =>
        b.received.find(({ payload }) => payload.length === MAX_GOSSIP_BYTES),
      );
      assert.equal(topic, 'progress');
    });
  });

  describe('peers', () => {
    it('are found by their keys, from one bootstrap peer known only by IP and port', async () => {
      const hub = await startPeer();
      const peers = [`/ip4/127.0.0.1/tcp/${portOf(hub)}`];
      const nodes = await Promise.all([1, 2, 3, 4].map(() => startPeer({ peers })));
      for (const { transport } of nodes) transport.keepConnected(nodes.map((n) => n.keys.identity));
      await until('all know all', () =>
        nodes.every(({ transport }) => transport.peers().length === 4),
      );
    });

    it('that dial each other at once hear each message once', async () => {
      const [first, second] = await Promise.all([startPeer(), startPeer()]);
      const [hereA, hereB] = [portOf(first), portOf(second)];
      const [toA, toB] = [first, second].map(({ transport }) => transport.multiaddrs());
      await closePeers();
      const [a, b] = await Promise.all([
        startPeer({ keys: first.keys, peerPort: hereA, peers: toB }),
        startPeer({ keys: second.keys, peerPort: hereB, peers: toA }),
      ]);
      await connected(a, b);
      for (const text of ['one', 'two']) a.transport.send(b.address, bytes(text));
      await until('both arrive', () => texts(b).includes('two'));
      assert.deepEqual(texts(b), ['one', 'two']);
      await gossipFlows(b, a);
    });

    it('reconnect to one that restarts, for messages and gossip', async () => {
      const [a, b] = await startPair();
      const peerPort = portOf(a);
      await a.transport.close();
      await until('b notices', () => !knows(b, a));
      const again = await startPeer({ keys: a.keys, peerPort });
      await connected(again, b);
      assert.deepEqual(b.connects, [a.address, a.address]);
      b.transport.send(a.address, bytes('welcome back'));
      await until('it arrives', () => texts(again).includes('welcome back'));
      await Promise.all([gossipFlows(again, b), gossipFlows(b, again)]);
    });

    it('are dropped for rejected payloads, and not heard after that', async () => {
      const [a, b] = await startPair();
      a.judge = async () => 'reject';
      await until('a drops b', () => {
        b.transport.send(a.address, bytes('bad'));
        return !knows(a, b);
      });
      assert.deepEqual(a.complaints, ['dropped a peer that sent invalid data']);
      const c = await startPeer({
        peers: [...a.transport.multiaddrs(), ...b.transport.multiaddrs()],
      });
      await Promise.all([connected(c, a), connected(c, b)]);
      assert.deepEqual(a.connects, [b.address, c.address]);
    });

    it('of another network are told apart, with a warning', async () => {
      const a = await startPeer();
      const b = await startPeer({
        genesisHash: `0x${'cd'.repeat(32)}`,
        peers: a.transport.multiaddrs(),
      });
      await until('b warns', () => b.complaints.length > 0);
      assert.deepEqual(b.complaints, ['peer is on another network; compare genesis.json']);
      assert.deepEqual([a.connects, b.connects], [[], []]);
    });
  });

  it('gives out the announced address in place of its own', async () => {
    const { transport } = await startPeer({ announce: ['/dns4/node.invalid/tcp/9303'] });
    assert.match(transport.multiaddrs().join(), /^\/dns4\/node.invalid\/tcp\/9303\/p2p\/\w+$/);
  });

  it('says in one line that its port is in use', async () => {
    const peerPort = portOf(await startPeer());
    await assert.rejects(startPeer({ peerPort }), (error) => {
      assert(error instanceof UserError);
      assert.match(error.message, new RegExp(`^peer port ${peerPort} on 127.0.0.1 is in use;.*$`));
      return true;
    });
  });
});
