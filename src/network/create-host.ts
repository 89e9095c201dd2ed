import './with-resolvers.js';
import { createHash } from 'node:crypto';
import { privateKeyFromRaw } from '@libp2p/crypto/keys';
import { gossipsub, type GossipSub } from '@libp2p/gossipsub';
import { identify } from '@libp2p/identify';
import type { ConnectionGater, Libp2p, PeerId } from '@libp2p/interface';
import { kadDHT, passthroughMapper } from '@libp2p/kad-dht';
import { noise, type NoiseComponents } from '@libp2p/noise';
import { ping } from '@libp2p/ping';
import { tcp, type TCPDialOptions } from '@libp2p/tcp';
import { yamux } from '@libp2p/yamux';
import type { Multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { UserError } from '../util/user-error.js';
import { batchWrites } from './batch-writes.js';
import { STREAM_WINDOW_BYTES } from './channel.js';
import type { TransportOptions } from './options.js';
import { tcpMultiaddr } from './peer-address.js';
import { protocolName } from './protocols.js';
import { splitRepairs } from './split-repairs.js';
import { MAX_GOSSIP_BYTES, TOPICS } from './transport.js';

export type Host = Libp2p<{ gossip: GossipSub }>;

/** A last resort. The working bound is `maxPeers`, from which committee members are exempt. */
const MAX_CONNECTIONS = 4096;
/** Handshakes in progress, and new ones each second from one IP: a devnet shares one. */
const MAX_HANDSHAKES = 128;
const MAX_STREAMS_PER_CONNECTION = 64;
const PING_INTERVAL_MS = 5000;
/** For a dial or a ping. Giving up sooner on a busy peer only gives it more handshakes to do. */
export const PATIENCE_MS = 10_000;
/** A host that is up accepts a connection however busy it is, after at most two lost packets. */
const CONNECT_TIMEOUT_MS = 4000;
/** For the DHT's own dials, which try a peer's addresses in turn. */
const WHOLE_DIAL_MS = 4 * PATIENCE_MS;
/** With its topic and framing, a message is larger than its payload. */
const MAX_GOSSIP_FRAME_BYTES = 2 * MAX_GOSSIP_BYTES;
const MAX_UNSENT_GOSSIP_BYTES = 16 * 1024 * 1024;
/** Longer than gossipsub offers a message, and short enough that a node can publish it again. */
const GOSSIP_MEMORY_MS = 10_000;

const LISTEN_FAULTS = {
  EADDRINUSE: 'is in use; stop what uses it, or choose another with --peer-port',
  EACCES: 'needs privileges that this user lacks; choose another with --peer-port',
  EADDRNOTAVAIL: "is not on one of this machine's addresses; set --peer-host to one, or 0.0.0.0",
};

/** A libp2p node that is listening. */
export async function createHost(options: TransportOptions, gater: ConnectionGater): Promise<Host> {
  const { peerHost, peerPort, announce } = options.settings;
  const host = await createLibp2p({
    start: false,
    privateKey: privateKeyFromRaw(options.secretKey),
    addresses: { listen: [tcpMultiaddr(peerHost, peerPort)], announce: [...announce] },
    // These go to `net.connect` as they are, which its typings do not say.
    transports: [tcp({ dialOpts: { timeout: CONNECT_TIMEOUT_MS } as unknown as TCPDialOptions })],
    connectionEncrypters: [(components: NoiseComponents) => batchWrites(noise()(components))],
    streamMuxers: [
      yamux({
        maxInboundStreams: MAX_STREAMS_PER_CONNECTION,
        streamOptions: { maxStreamWindowSize: STREAM_WINDOW_BYTES },
      }),
    ],
    connectionGater: gater,
    // By default an address expires an hour after it was first seen, even while it is in use.
    peerStore: { maxAddressAge: Infinity, maxPeerAge: Infinity },
    connectionManager: {
      maxConnections: MAX_CONNECTIONS,
      dialTimeout: WHOLE_DIAL_MS,
      addressDialTimeout: PATIENCE_MS,
      inboundConnectionThreshold: MAX_HANDSHAKES,
      maxIncomingPendingConnections: MAX_HANDSHAKES,
    },
    connectionMonitor: { pingInterval: PING_INTERVAL_MS, pingTimeout: { minTimeout: PATIENCE_MS } },
    services: {
      // A peer that is not identified in time gets no gossip, and is hung up on.
      identify: identify({ timeout: PATIENCE_MS }),
      // The monitor closes a connection whose ping fails, as it would if it met the DHT's.
      ping: ping({ maxInboundStreams: 8, maxOutboundStreams: 8 }),
      dht: kadDHT({
        protocol: protocolName(options.genesisHash, 'kad'),
        clientMode: false,
        // Devnets and company networks have only private addresses, which the default drops.
        peerInfoMapper: passthroughMapper,
      }),
      gossip: gossipService(options),
      ownAddresses: confirmOwnAddresses,
    },
  });
  try {
    await host.start();
  } catch (cause) {
    const fault = Object.entries(LISTEN_FAULTS).find(([code]) => String(cause).includes(code));
    if (fault === undefined) throw cause;
    throw new UserError(`peer port ${peerPort} on ${peerHost} ${fault[1]}`, { cause });
  }
  return host;
}

/** As `host.getPeers()`, which decompresses every peer's key anew at each call. */
export function connectedPeers(host: Host): PeerId[] {
  const ids = host.getConnections().map(({ remotePeer }) => remotePeer);
  return [...new Map(ids.map((id) => [String(id), id])).values()];
}

function gossipService({ genesisHash }: TransportOptions): ReturnType<typeof gossipsub> {
  const create = gossipsub({
    // Payloads carry their own signatures, and equal ones from different nodes are one message.
    globalSignaturePolicy: 'StrictNoSign',
    msgIdFn: ({ topic, data }) => createHash('sha256').update(topic).update(data).digest(),
    seenTTL: GOSSIP_MEMORY_MS,
    allowedTopics: TOPICS.map((topic) => protocolName(genesisHash, topic)),
    fallbackToFloodsub: false,
    batchPublish: true,
    maxInboundDataLength: MAX_GOSSIP_FRAME_BYTES,
    maxOutboundBufferSize: MAX_UNSENT_GOSSIP_BYTES,
    // Validators of a devnet, or behind one NAT, share an IP and are no less honest for it.
    scoreParams: { IPColocationFactorWeight: 0 },
  });
  return (components) => splitRepairs(create(components));
}

interface AddressComponents {
  transportManager: { getAddrs(): Multiaddr[] };
  addressManager: { confirmObservedAddr(address: Multiaddr, how: { type: 'transport' }): void };
}

/** libp2p keeps a public listening address to itself until something confirms it. */
function confirmOwnAddresses({ transportManager, addressManager }: AddressComponents): object {
  return {
    start: () => undefined,
    stop: () => undefined,
    afterStart() {
      for (const address of transportManager.getAddrs()) {
        addressManager.confirmObservedAddr(address, { type: 'transport' });
      }
    },
  };
}
