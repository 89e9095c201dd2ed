import './with-resolvers.js';
import type { PeerId } from '@libp2p/interface';
import type { NodeIdentity } from '../consensus/model/epoch.js';
import type { Verdict } from '../consensus/model/verdict.js';
import type { Address } from '../encoding/hex.js';
import { AddressBook } from './address-book.js';
import { connectedPeers, createHost, type Host } from './create-host.js';
import { Dialer } from './dialer.js';
import { Gossip } from './gossip.js';
import { Links } from './links.js';
import type { TransportOptions } from './options.js';
import { addressOfPeer, peerIdOf } from './peer-address.js';
import { protocolName } from './protocols.js';
import { BAN_PENALTY, Reputation } from './reputation.js';
import { Requests, type Requester, type RequestProtocol, type Responder } from './requests.js';
import {
  MAX_DIRECT_BYTES,
  MAX_GOSSIP_BYTES,
  type Topic,
  type Transport,
  type TransportListener,
} from './transport.js';

export type { TransportOptions };

export interface RunningTransport extends Transport, Requester {
  /** Calls the listener for each peer that connects from now on. */
  onPeer(listener: (peer: Address) => void): void;
  /**
   * Sends to every connection of this peer until it is hung up on. Two processes run with its key,
   * and otherwise the one that connected second would hear nothing.
   */
  share(peer: Address): void;
  /** Where others can dial this node. */
  multiaddrs(): string[];
  close(): Promise<void>;
}

const UPKEEP_INTERVAL_MS = 250;
const SAVE_INTERVAL_MS = 10_000;
const FORGET_INTERVAL_MS = 10 * 60_000;

/** Binds the peer port. Peers are turned away until `listen` is called. */
export async function startTransport(options: TransportOptions): Promise<RunningTransport> {
  let transport: Libp2pTransport | undefined = undefined;
  const refuses = (id: PeerId): boolean => transport?.admits(id) !== true;
  const host = await createHost(options, {
    denyDialPeer: refuses,
    denyInboundEncryptedConnection: refuses,
    denyOutboundEncryptedConnection: refuses,
  });
  transport = new Libp2pTransport(host, options);
  await transport.start();
  return transport;
}

class Libp2pTransport implements RunningTransport {
  readonly #reputation = new Reputation();
  readonly #links: Links;
  readonly #gossip: Gossip;
  readonly #book: AddressBook;
  readonly #dialer: Dialer;
  readonly #requests: Requests;
  readonly #peerListeners: ((peer: Address) => void)[] = [];
  #listener: TransportListener | undefined;
  #timers: NodeJS.Timeout[] | undefined;

  constructor(
    private readonly host: Host,
    private readonly options: TransportOptions,
  ) {
    const { genesisHash, settings, log } = options;
    const listener = {
      onConnect: (peer: Address) => {
        this.#listener?.onConnect(peer);
        for (const listener of this.#peerListeners) listener(peer);
      },
      onPayload: this.#judge.bind(this),
      onOversize: (from: Address) => this.#penalize(from, BAN_PENALTY),
    };
    this.#links = new Links(host, protocolName(genesisHash, 'direct'), listener, log);
    this.#gossip = new Gossip(host.services.gossip, genesisHash, listener);
    this.#book = new AddressBook(options.peersFile, log);
    this.#dialer = new Dialer(host, this.#book, settings.peers, log);
    this.#requests = new Requests(host, genesisHash, (peer) => this.#links.idOf(peer));
  }

  start(): Promise<void> {
    this.host.addEventListener(
      'peer:identify',
      ({ detail: { peerId, listenAddrs, protocols } }) => {
        const isOurs = protocols.includes(protocolName(this.options.genesisHash, 'direct'));
        if (isOurs) this.#book.noteListening(peerId, listenAddrs);
      },
    );
    return this.#links.start();
  }

  admits(id: PeerId): boolean {
    const peer = addressOfPeer(id);
    if (!this.#listener || peer === undefined || this.#reputation.isBanned(peer)) return false;
    if (this.#dialer.isWanted(id)) return true;
    if (this.#links.wasEvicted(id)) return false;
    // A full node still takes visitors for a while, so that it can serve as a way in.
    const strangers = connectedPeers(this.host).filter((other) => !this.#dialer.isWanted(other));
    return (
      strangers.filter((other) => !other.equals(id)).length < 2 * this.options.settings.maxPeers
    );
  }

  listen(listener: TransportListener): void {
    this.#listener = listener;
    this.setSubscribed('transactions', true);
    this.#timers ??= [
      setInterval(() => this.#upkeep(), UPKEEP_INTERVAL_MS),
      setInterval(() => void this.#saveBook(), SAVE_INTERVAL_MS),
      setInterval(() => void this.#forgetStrangers(), FORGET_INTERVAL_MS),
    ];
    this.#dialer.tick();
  }

  peers(): Address[] {
    return this.#links.peers();
  }

  send(to: Address, payload: Uint8Array): void {
    checkSize(payload, MAX_DIRECT_BYTES);
    this.#links.send(to, payload);
  }

  publish(topic: Topic, payload: Uint8Array): void {
    checkSize(payload, MAX_GOSSIP_BYTES);
    this.#gossip.publish(topic, payload);
  }

  setSubscribed(topic: Topic, subscribed: boolean): void {
    if (this.host.status === 'started') this.#gossip.setSubscribed(topic, subscribed);
  }

  keepConnected(nodes: readonly NodeIdentity[]): void {
    this.#dialer.keep(nodes.map(({ publicKey }) => peerIdOf(publicKey)));
  }

  onPeer(listener: (peer: Address) => void): void {
    this.#peerListeners.push(listener);
  }

  share(peer: Address): void {
    this.#links.share(peer);
  }

  serve(protocol: RequestProtocol, respond: Responder): Promise<void> {
    return this.#requests.serve(protocol, respond);
  }

  request(peer: Address, protocol: RequestProtocol, request: Uint8Array): Promise<Uint8Array> {
    return this.#requests.request(peer, protocol, request);
  }

  multiaddrs(): string[] {
    return this.host.getMultiaddrs().map(String);
  }

  async close(): Promise<void> {
    this.#listener = undefined;
    this.#timers?.forEach(clearInterval);
    // A polite close would wait on peers that may be paused or gone.
    for (const id of connectedPeers(this.host)) this.#links.hangUp(id);
    await Promise.all([this.host.stop(), this.#saveBook()]);
  }

  #upkeep(): void {
    this.#links.sweep((id) => this.#dialer.isWanted(id), this.options.settings.maxPeers);
    this.#dialer.tick();
  }

  #saveBook(): Promise<void> {
    return this.#book.save((id) => this.#dialer.isWanted(id));
  }

  /** Bounds libp2p's peer store, in which nothing expires, by the address book. */
  async #forgetStrangers(): Promise<void> {
    const { host } = this;
    try {
      for (const { id } of await host.peerStore.all()) {
        const isKept = this.#book.has(id) || host.getConnections(id).length > 0;
        if (!isKept) await host.peerStore.delete(id);
      }
    } catch (err) {
      this.options.log.debug({ err }, 'failed to prune the peer store');
    }
  }

  async #judge(from: Address, payload: Uint8Array, topic?: Topic): Promise<Verdict> {
    if (this.#listener === undefined || this.#reputation.isBanned(from)) return 'ignore';
    try {
      const verdict = await this.#listener.onPayload(from, payload, topic);
      if (verdict === 'reject') this.#penalize(from, 1);
      return verdict;
    } catch (err) {
      this.options.log.error({ peer: from, err }, 'failed to handle a message');
      return 'ignore';
    }
  }

  #penalize(peer: Address, cost: number): void {
    this.#reputation.penalize(peer, cost);
    const id = this.#links.idOf(peer);
    if (id === undefined || !this.#reputation.isBanned(peer)) return;
    this.options.log.warn({ peer }, 'dropped a peer that sent invalid data');
    this.#links.hangUp(id);
  }
}

/** The receiver would ban us for it, so the caller's bug must show here. */
function checkSize(payload: Uint8Array, maxBytes: number): void {
  if (payload.length > maxBytes) {
    throw new RangeError(`a payload of ${payload.length} bytes is above the limit of ${maxBytes}`);
  }
}
