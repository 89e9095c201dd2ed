import type { Verdict } from '../../src/consensus/model/verdict.js';
import { keccakHex } from '../../src/crypto/hash.js';
import type { Address } from '../../src/encoding/hex.js';
import type { Topic, Transport, TransportListener } from '../../src/network/transport.js';
import type { Random } from './random.js';
import type { Scheduler } from './scheduler.js';

/** Up to this many nodes all connect to each other, as discovery makes them do. */
const FULL_MESH_NODES = 16;
/** Gossipsub's D. */
const GOSSIP_DEGREE = 6;

export interface Weather {
  readonly minDelayMs: number;
  readonly maxDelayMs: number;
  readonly loss?: number;
  readonly duplication?: number;
  /** Each node's uplink. */
  readonly bytesPerMs?: number;
}

export interface Tap {
  /** Sees each payload that an endpoint hands over, and gives those that really leave. */
  onSend(from: Endpoint, to: Endpoint, payload: Uint8Array): Uint8Array[];
  onVerdict(from: Endpoint, to: Endpoint, payload: Uint8Array, verdict: Verdict): void;
}

export class Network {
  readonly endpoints: Endpoint[] = [];
  /** Whether traffic in this direction is cut. The connection still looks open. */
  isCut: (from: number, to: number) => boolean = () => false;
  /** Gets each payload as it is about to arrive, and may deliver it later. */
  intercept = (_from: Endpoint, _to: Endpoint, _payload: Uint8Array, deliver: () => void) =>
    deliver();

  constructor(
    readonly scheduler: Scheduler,
    private readonly random: Random,
    private readonly tap: Tap,
    public weather: Weather,
  ) {}

  /** Twins are two endpoints with one address. */
  attach(address: Address): Endpoint {
    const endpoint = new Endpoint(this, this.endpoints.length, address);
    this.endpoints.push(endpoint);
    return endpoint;
  }

  /** In a large network, discovery gives each node the next few of the ring and some far ones. */
  areLinked(a: Endpoint, b: Endpoint): boolean {
    if (a.address === b.address || !a.listener || !b.listener) return false;
    if (this.endpoints.length <= FULL_MESH_NODES) return true;
    return a.wanted.has(b.address) || b.wanted.has(a.address) || this.areMeshed(a, b);
  }

  areMeshed(a: Endpoint, b: Endpoint): boolean {
    const count = this.endpoints.length;
    const apart = Math.min(Math.abs(a.id - b.id), count - Math.abs(a.id - b.id));
    const strides = GOSSIP_DEGREE / 2;
    for (let power = 0; power < strides; power++) {
      if (apart === Math.round(count ** (power / strides))) return true;
    }
    return count <= GOSSIP_DEGREE + 1;
  }

  carry(from: Endpoint, to: Endpoint, original: Uint8Array, topic?: Topic): void {
    const {
      minDelayMs,
      maxDelayMs,
      loss = 0,
      duplication = 0,
      bytesPerMs = Infinity,
    } = this.weather;
    const { nowMs } = this.scheduler;
    for (const payload of this.tap.onSend(from, to, original)) {
      from.sent.payloads++;
      from.sent.bytes += payload.length;
      from.busyUntilMs = Math.max(from.busyUntilMs, nowMs) + payload.length / bytesPerMs;
      if (this.isCut(from.id, to.id) || this.random.chance(loss)) continue;
      for (let copies = this.random.chance(duplication) ? 2 : 1; copies > 0; copies--) {
        const delayMs = from.busyUntilMs - nowMs + this.random.between(minDelayMs, maxDelayMs);
        const deliver = () => this.arrive(from, to, payload, topic);
        this.scheduler.after(delayMs, () => this.intercept(from, to, payload, deliver));
      }
    }
  }

  private arrive(from: Endpoint, to: Endpoint, payload: Uint8Array, topic?: Topic): void {
    if (!to.listener || (topic && !to.seesFirst(payload))) return;
    const verdict = to.listener.onPayload(from.address, payload, topic);
    this.tap.onVerdict(from, to, payload, verdict);
    if (!topic || verdict !== 'accept') return;
    for (const next of to.subscribers(topic)) {
      if (next !== from && this.areMeshed(to, next)) this.carry(to, next, payload, topic);
    }
  }
}

export class Endpoint implements Transport {
  listener: TransportListener | undefined;
  wanted = new Set<Address>();
  busyUntilMs = 0;
  readonly sent = { payloads: 0, bytes: 0 };
  private readonly topics = new Set<Topic>(['transactions']);
  private readonly seen = new Set<string>();
  private links: Endpoint[] | undefined;

  constructor(
    private readonly network: Network,
    readonly id: number,
    readonly address: Address,
  ) {}

  listen(listener: TransportListener): void {
    this.listener = listener;
    this.relink();
    for (const peer of this.linked()) {
      peer.listener.onConnect(this.address);
      listener.onConnect(peer.address);
    }
  }

  disconnect(): void {
    this.listener = undefined;
    this.seen.clear();
    this.relink();
  }

  peers(): Address[] {
    return [...new Set(this.linked().map(({ address }) => address))];
  }

  send(to: Address, payload: Uint8Array): void {
    for (const peer of this.linked())
      if (peer.address === to) this.network.carry(this, peer, payload);
  }

  publish(topic: Topic, payload: Uint8Array): void {
    if (!this.seesFirst(payload)) return;
    for (const peer of this.subscribers(topic)) this.network.carry(this, peer, payload, topic);
  }

  setSubscribed(topic: Topic, subscribed: boolean): void {
    if (subscribed) this.topics.add(topic);
    else this.topics.delete(topic);
  }

  keepConnected(nodes): void {
    this.wanted = new Set(nodes.map(({ address }) => address));
    this.relink();
  }

  subscribers(topic: Topic): Endpoint[] {
    return this.linked().filter((peer) => peer.topics.has(topic));
  }

  seesFirst(payload: Uint8Array): boolean {
    return this.seen.size < this.seen.add(keccakHex(payload)).size;
  }

  private linked(): Endpoint[] {
    const { network } = this;
    return (this.links ??= network.endpoints.filter((other) => network.areLinked(this, other)));
  }

  private relink(): void {
    for (const endpoint of this.network.endpoints) endpoint.links = undefined;
  }
}
