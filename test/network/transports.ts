import { newNodeKeys } from '../../src/config/key-file.js';
import { startTransport } from '../../src/network/start-transport.js';
import { until } from '../support/wait.js';

export const GENESIS_HASH = `0x${'ab'.repeat(32)}` as const;

const running = [];

/** A transport on loopback that records what it hears. Assign `judge` to change its verdicts. */
export async function startPeer({
  keys = newNodeKeys(),
  genesisHash = GENESIS_HASH,
  peersFile,
  ...settings
} = {}) {
  const peer = {
    keys,
    address: keys.identity.address,
    received: [],
    connects: [],
    complaints: [],
    judge: async () => 'accept',
    transport: undefined,
  };
  const complain = (_fields, message) => peer.complaints.push(message);
  peer.transport = await startTransport({
    genesisHash,
    secretKey: keys.secretKey,
    settings: {
      peerHost: '127.0.0.1',
      peerPort: 0,
      announce: [],
      peers: [],
      maxPeers: 50,
      ...settings,
    },
    peersFile,
    log: { debug() {}, warn: complain, error: complain },
  });
  running.push(peer.transport);
  peer.transport.listen({
    onConnect: (address) => peer.connects.push(address),
    onPayload(from, payload, topic) {
      peer.received.push({ from, payload, topic });
      return peer.judge(payload);
    },
  });
  return peer;
}

export async function closePeers() {
  await Promise.all(running.splice(0).map((transport) => transport.close()));
}

export function knows(a, b) {
  return a.transport.peers().includes(b.address);
}

export function connected(a, b) {
  return until('the peers connect', () => knows(a, b) && knows(b, a));
}

export async function startPair() {
  const a = await startPeer();
  const b = await startPeer({ peers: a.transport.multiaddrs() });
  await connected(a, b);
  return [a, b];
}

export function portOf(peer) {
  return Number(peer.transport.multiaddrs()[0].split('/')[4]);
}
