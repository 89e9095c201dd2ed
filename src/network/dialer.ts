import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { PeerId } from '@libp2p/interface';
import { peerIdFromString } from '@libp2p/peer-id';
import { multiaddr, type Multiaddr } from '@multiformats/multiaddr';
import { dialable, MAX_ADDRESSES, type AddressBook } from './address-book.js';
import { connectedPeers, PATIENCE_MS, type Host } from './create-host.js';
import { lastingFault } from './dial-fault.js';
import type { TransportLog } from './options.js';

const FIRST_RETRY_MS = 100;
/** Bounds how long a healed partition goes unnoticed. A restarted peer dials us at once. */
const MAX_RETRY_MS = 3000;
const MAX_PARALLEL_DIALS = 32;
/** With fewer peers than this, the node walks the DHT for more. */
const ENOUGH_PEERS = 8;
const WALK_INTERVAL_MS = 30_000;
/** How often the DHT is asked whether a peer that does not answer has moved. */
const LOOKUP_INTERVAL_MS = 15_000;
const WARNING_INTERVAL_MS = 10 * 60_000;

class Target {
  failures = 0;
  dueMs = 0;
  isDialling = false;
  /** When a configured peer's fault may next be looked into, or another peer looked up. */
  inquiryDueMs = 0;

  constructor(
    /** Unknown for an address without one, until it first answers. */
    public id: PeerId | undefined,
    /** Only of a configured peer. */
    readonly address?: Multiaddr,
  ) {}
}

/** Keeps connections to the configured peers and to the committees, and looks for others. */
export class Dialer {
  readonly #configured: Target[];
  #kept = new Map<string, Target>();
  /** Peers from the address book, which are tried only while the node has no peer at all. */
  #former: Target[] | undefined;
  #dials = 0;
  #nextWalkMs = 0;

  constructor(
    private readonly host: Host,
    private readonly book: AddressBook,
    peers: readonly string[],
    private readonly log: TransportLog,
  ) {
    this.#configured = peers.map((text) => {
      const address = multiaddr(text);
      const id = address.getComponents().find(({ name }) => name === 'p2p')?.value;
      return new Target(id === undefined ? undefined : peerIdFromString(id), address);
    });
  }

  keep(ids: readonly PeerId[]): void {
    const before = this.#kept;
    this.#kept = new Map(ids.map((id) => [String(id), before.get(String(id)) ?? new Target(id)]));
  }

  isWanted(id: PeerId | string): boolean {
    const name = String(id);
    return this.#kept.has(name) || this.#configured.some((target) => String(target.id) === name);
  }

  /** Dials whatever is unconnected and due. */
  tick(): void {
    const peers = connectedPeers(this.host).length;
    this.#former = peers > 0 ? undefined : (this.#former ?? this.#formerPeers());
    const targets = [...this.#configured, ...this.#kept.values(), ...(this.#former ?? [])];
    const due = targets.filter((target) => this.#isDue(target));
    // The longest overdue go first, or a few unreachable nodes would take every turn.
    due.sort((a, b) => a.dueMs - b.dueMs);
    for (const target of due.slice(0, MAX_PARALLEL_DIALS - this.#dials)) void this.#dial(target);
    if (peers > 0 && peers < ENOUGH_PEERS && performance.now() >= this.#nextWalkMs) {
      this.#nextWalkMs = performance.now() + WALK_INTERVAL_MS;
      void this.#walk();
    }
  }

  /** They wait a moment, since the configured peers and the committees will usually do. */
  #formerPeers(): Target[] {
    const dueMs = performance.now() + MAX_RETRY_MS;
    const others = this.book.peers().filter((id) => !this.#kept.has(String(id)));
    return others.map((id) => Object.assign(new Target(id), { dueMs }));
  }

  #isDue(target: Target): boolean {
    const { id, isDialling, dueMs } = target;
    if (isDialling || performance.now() < dueMs || this.host.peerId.equals(id)) return false;
    if (id === undefined || !this.#isConnected(id)) return true;
    target.failures = 0;
    return false;
  }

  #isConnected(id: PeerId): boolean {
    return this.host.getConnections(id).length > 0;
  }

  async #dial(target: Target): Promise<void> {
    const { id, address } = target;
    target.isDialling = true;
    this.#dials++;
    try {
      if (address) target.id = await this.#connect(address);
      else if (id) await this.#find(id, target);
    } catch (err) {
      if (target.failures === 0)
        this.log.debug({ peer: String(address ?? id), err }, 'dial failed');
      if (address && target.failures > 0) await this.#explain(target, address, err);
    }
    // A success backs off too, in case the peer hangs up at once. Staying connected clears it.
    const waitMs = Math.min(FIRST_RETRY_MS * 2 ** target.failures++, MAX_RETRY_MS);
    target.dueMs = performance.now() + waitMs * (0.5 + Math.random() / 2);
    target.isDialling = false;
    this.#dials--;
  }

  async #connect(address: Multiaddr): Promise<PeerId> {
    const { remotePeer, direction, remoteAddr } = await this.host.dial(address, {
      signal: timeout(PATIENCE_MS),
    });
    if (direction === 'outbound') this.book.noteReached(remotePeer, remoteAddr);
    return remotePeer;
  }

  /** Tries the addresses in the book, and then those that the DHT has. */
  async #find(id: PeerId, target: Target): Promise<void> {
    const known = this.book.addressesOf(id);
    if (await this.#tryEach(id, known)) return;
    // What libp2p has cached may be just what has failed, so now and then the network is asked.
    const useCache = target.failures === 0 || performance.now() < target.inquiryDueMs;
    if (!useCache) target.inquiryDueMs = performance.now() + LOOKUP_INTERVAL_MS;
    const signal = timeout(PATIENCE_MS);
    let { multiaddrs } = await this.host.peerRouting.findPeer(id, { signal, useCache });
    if (multiaddrs.length === 0) {
      ({ multiaddrs } = await this.host.peerRouting.findPeer(id, { signal, useCache: false }));
    }
    const others = dialable(multiaddrs).filter((address) => !known.includes(address));
    // Anyone can tell the DHT of addresses, so false ones must not always come first.
    others.sort(() => Math.random() - 0.5);
    if (!(await this.#tryEach(id, others.slice(0, MAX_ADDRESSES)))) {
      throw new Error('none of its addresses answers');
    }
  }

  /** Each address has a time limit of its own, so that a silent one does not use up the dial. */
  async #tryEach(id: PeerId, addresses: readonly string[]): Promise<boolean> {
    for (const address of addresses) {
      if (this.#isConnected(id) || this.host.status !== 'started') break;
      await this.#connect(multiaddr(`${address}/p2p/${String(id)}`)).catch(() => undefined);
    }
    return this.#isConnected(id);
  }

  async #explain(target: Target, address: Multiaddr, error: unknown): Promise<void> {
    if (performance.now() < target.inquiryDueMs || this.host.status !== 'started') return;
    const fault = await lastingFault(address, error);
    target.inquiryDueMs = performance.now() + (fault ? WARNING_INTERVAL_MS : LOOKUP_INTERVAL_MS);
    if (fault) this.log.warn({ peer: String(address) }, `a configured peer ${fault}`);
  }

  /** Asking for the peers nearest to a random key connects to each one on the way. */
  async #walk(): Promise<void> {
    const signal = timeout(WALK_INTERVAL_MS);
    try {
      for await (const peer of this.host.peerRouting.getClosestPeers(randomBytes(32), { signal })) {
        this.log.debug({ peer: String(peer.id) }, 'peer discovered');
      }
    } catch (err) {
      this.log.debug({ err }, 'peer discovery failed');
    }
  }
}

/** Each request of a DHT query listens to the one signal. */
function timeout(ms: number): AbortSignal {
  const signal = AbortSignal.timeout(ms);
  setMaxListeners(Infinity, signal);
  return signal;
}
