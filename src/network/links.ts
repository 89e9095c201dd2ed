import type { Connection, PeerId, Stream } from '@libp2p/interface';
import type { Address } from '../encoding/hex.js';
import { RecentMap } from '../util/recent-map.js';
import { Channel } from './channel.js';
import { connectedPeers, type Host } from './create-host.js';
import type { TransportLog } from './options.js';
import { addressOfPeer } from './peer-address.js';
import { MAX_REMEMBERED_PEERS } from './reputation.js';

/** How long a connection has to open its streams, and a visitor to find other peers through us. */
const GRACE_MS = 15_000;
const EVICTION_MS = 60_000;
const WARNING_INTERVAL_MS = 60_000;
/** Two processes with one key, each of which dialled us as we dialled it. */
const MAX_CHANNELS = 4;

export interface LinkListener {
  onConnect(peer: Address): void;
  onPayload(from: Address, payload: Uint8Array): Promise<unknown>;
  onOversize(from: Address): void;
}

interface Link {
  readonly id: PeerId;
  /** Oldest first. Only the first is written to, unless two processes share the peer's key. */
  readonly channels: Channel[];
  isShared: boolean;
}

/**
 * The direct stream to each peer, which the dialling side opens. Whatever breaks, the one repair is
 * to hang up on the peer and be dialled afresh: gossipsub never reopens a stream by itself.
 */
export class Links {
  readonly #links = new Map<Address, Link>();
  readonly #evictedAtMs = new RecentMap<string, number>(MAX_REMEMBERED_PEERS);
  /** On the steady clock: libp2p's own record moves with the wall clock. */
  readonly #openedAtMs = new WeakMap<Connection, number>();
  #lastWarningMs = -Infinity;

  constructor(
    private readonly host: Host,
    private readonly protocol: string,
    private readonly listener: LinkListener,
    private readonly log: TransportLog,
  ) {}

  async start(): Promise<void> {
    const { host } = this;
    host.addEventListener('connection:open', ({ detail }) => void this.#open(detail));
    await host.handle(this.protocol, (stream, connection) => this.#adopt(stream, connection), {
      maxInboundStreams: 1,
    });
  }

  /** Oldest first. */
  peers(): Address[] {
    return [...this.#links.keys()];
  }

  idOf(peer: Address): PeerId | undefined {
    return this.#links.get(peer)?.id;
  }

  send(to: Address, payload: Uint8Array): void {
    const { channels = [], isShared } = this.#links.get(to) ?? {};
    for (const channel of isShared ? channels : channels.slice(0, 1)) {
      if (channel.send(payload)) continue;
      this.log.debug({ peer: to }, 'dropped a message to a peer that is not reading');
    }
  }

  share(peer: Address): void {
    const link = this.#links.get(peer);
    if (link) link.isShared = true;
  }

  hangUp(id: PeerId): void {
    for (const [peer, link] of this.#links) {
      if (!link.id.equals(id)) continue;
      this.#links.delete(peer);
      this.log.debug({ peer }, 'peer disconnected');
    }
    for (const connection of this.host.getConnections(id)) connection.abort(new Error('hung up'));
  }

  /** Hangs up on peers that lack a stream, and on the newest strangers above the limit. */
  sweep(isWanted: (id: PeerId) => boolean, maxStrangers: number): void {
    const { gossip } = this.host.services;
    let strangers = 0;
    for (const id of connectedPeers(this.host)) {
      const connections = this.host.getConnections(id);
      if (connections.every((connection) => this.#ageMsOf(connection) < GRACE_MS)) continue;
      const streams = connections.flatMap((connection) => connection.streams);
      const isWhole =
        streams.some(({ protocol }) => protocol === this.protocol) &&
        streams.some((s) => s.direction === 'outbound' && gossip.protocols.includes(s.protocol));
      const isSurplus = isWhole && !isWanted(id) && ++strangers > maxStrangers;
      if (isSurplus) this.#evictedAtMs.set(String(id), performance.now());
      if (isSurplus || !isWhole) this.hangUp(id);
    }
  }

  /** Without this it would be back at once: both sides redial, and so does the DHT. */
  wasEvicted(id: PeerId): boolean {
    return performance.now() - (this.#evictedAtMs.get(String(id)) ?? -Infinity) < EVICTION_MS;
  }

  #ageMsOf(connection: Connection): number {
    return performance.now() - (this.#openedAtMs.get(connection) ?? Infinity);
  }

  async #open(connection: Connection): Promise<void> {
    this.#openedAtMs.set(connection, performance.now());
    if (connection.direction === 'inbound') return;
    try {
      const signal = AbortSignal.timeout(GRACE_MS);
      this.#adopt(await connection.newStream(this.protocol, { signal }), connection);
    } catch (error) {
      if ((error as Error).name === 'UnsupportedProtocolError') this.#warnOfForeigner(connection);
      connection.abort(error as Error);
    }
  }

  #warnOfForeigner({ remoteAddr }: Connection): void {
    if (performance.now() - this.#lastWarningMs < WARNING_INTERVAL_MS) return;
    this.#lastWarningMs = performance.now();
    this.log.warn({ peer: String(remoteAddr) }, 'peer is on another network; compare genesis.json');
  }

  #adopt(stream: Stream, connection: Connection): void {
    const id = connection.remotePeer;
    const peer = addressOfPeer(id);
    if (peer === undefined || stream.status !== 'open') {
      connection.abort(new Error('the stream closed as it opened'));
      return;
    }
    stream.addEventListener('close', () => this.hangUp(id));
    stream.addEventListener('remoteCloseWrite', () => this.hangUp(id));
    const channel = new Channel(stream, {
      onPayload: (payload) => this.listener.onPayload(peer, payload),
      onOversize: () => this.listener.onOversize(peer),
    });
    // Two nodes that dial each other at once get two streams. Each reads both and writes to one.
    const link = this.#links.get(peer);
    if (link) {
      if (link.channels.length < MAX_CHANNELS) link.channels.push(channel);
      return;
    }
    this.#links.set(peer, { id, channels: [channel], isShared: false });
    this.log.debug({ peer }, 'peer connected');
    this.listener.onConnect(peer);
  }
}
