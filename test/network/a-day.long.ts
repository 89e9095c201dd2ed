import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';
import { closePeers, connected, knows, portOf, startPeer } from './transports.js';

const HOUR_MS = 3_600_000;
const idOf = ({ transport }) => transport.host.peerId;

/**
 * The wall clock, by which libp2p expires things, moves when the test says. Timers of minutes or
 * hours fire within seconds. Shorter ones keep their length, since they wait for real sockets.
 */
function speedUpTime() {
  const real = { now: Date.now, setTimeout, setInterval };
  let shiftMs = 0;
  Date.now = () => real.now() + shiftMs;
  for (const name of ['setTimeout', 'setInterval']) {
    globalThis[name] = (action, delayMs, ...rest) => {
      const scaledMs = delayMs >= 120_000 ? 4000 + delayMs / 3600 : delayMs;
      return real[name](action, scaledMs, ...rest);
    };
  }
  return {
    pass: (ms) => (shiftMs += ms),
    restore() {
      Date.now = real.now;
      Object.assign(globalThis, { setTimeout: real.setTimeout, setInterval: real.setInterval });
    },
  };
}

describe('links between nodes', function () {
  this.timeout(600_000);
  let time;
  afterEach(async () => {
    await closePeers();
    time?.restore();
  });

  it('heal at every hour of a day among ten, long after their bootstrap peer has gone', async () => {
    time = speedUpTime();
    const hub = await startPeer();
    const nodes = [];
    while (nodes.length < 10) nodes.push(await startPeer({ peers: hub.transport.multiaddrs() }));
    for (const { transport } of nodes) transport.keepConnected(nodes.map((n) => n.keys.identity));
    const isWhole = () => nodes.every((a) => nodes.every((b) => a === b || knows(a, b)));
    await until('all know all', isWhole, 120_000);
    await hub.transport.close();

    for (let hour = 1; hour <= 24; hour++) {
      time.pass(HOUR_MS);
      await sleep(500);
      const [a, b] = [nodes[hour % 10], nodes[(hour + 1 + (hour % 7)) % 10]];
      const connects = () => b.connects.filter((peer) => peer === a.address).length;
      const before = connects();
      await a.transport.host.hangUp(idOf(b));
      await until(`the link heals in hour ${hour}`, () => connects() > before && isWhole());
      const text = `hour ${hour}`;
      await until(`gossip flows in ${text}`, () => {
        a.transport.publish('transactions', Buffer.from(`${text} ${performance.now()}`));
        return b.received.some(({ payload }) => Buffer.from(payload).includes(`${text} `));
      });
    }

    // A newcomer needs the others' DHT to still hold every address.
    const newcomer = await startPeer({ peers: nodes[0].transport.multiaddrs() });
    newcomer.transport.keepConnected(nodes.map((n) => n.keys.identity));
    await until('it finds all ten', () => newcomer.transport.peers().length === 10);
    assert.deepEqual(
      nodes.flatMap(({ complaints }) => complaints),
      [],
    );
  });

  it('come up past a silent address, from the addresses that a node had before it restarted', async () => {
    const silent = createServer((socket) => socket.on('error', () => {}).unref()).unref();
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const other = await startPeer();
    const addresses = [silent.address().port, portOf(other)].map((p) => `/ip4/127.0.0.1/tcp/${p}`);
    const peersFile = join(scratchFolder(), 'peers.json');
    writeFileSync(peersFile, JSON.stringify({ format: 1, peers: { [idOf(other)]: addresses } }));
    await connected(await startPeer({ peersFile }), other);
  });

  it('follow a committee member that moves to another address', async () => {
    const hub = await startPeer();
    const peers = hub.transport.multiaddrs();
    const [a, b] = [await startPeer({ peers }), await startPeer({ peers })];
    a.transport.keepConnected([b.keys.identity]);
    await connected(a, b);
    await b.transport.close();
    await until('a notices', () => !knows(a, b));
    const moved = await startPeer({ peers, keys: b.keys });
    // Only `a` may dial, or the test would pass by the other's walk of the DHT.
    const { connectionGater } = moved.transport.host.components;
    connectionGater.denyDialPeer = (id) => id.equals(idOf(a));
    await connected(a, moved);
  });
});
