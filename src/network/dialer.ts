import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { isPeerId, type PeerId } from '@libp2p/interface';
import { peerIdFromString } from '@libp2p/peer-id';
import { multiaddr, type Multiaddr } from '@multiformats/multiaddr';
import { connectedPeers, PATIENCE_MS, type Host } from './create-host.js';
import type { TransportLog } from './options.js';

const FIRST_RETRY_MS = 100;
/** Bounds how long a healed partition goes unnoticed. A restarted peer dials us at once. */
const MAX_RETRY_MS = 3000;
const MAX_PARALLEL_DIALS = 32;
/** With fewer peers than this, the node walks the DHT for more. */
const ENOUGH_PEERS = 8;
const WALK_INTERVAL_MS = 30_000;

class Target {
  failures = 0;
  dueMs = 0;
  isDialling = false;

  constructor(
    readonly where: PeerId | Multiaddr,
    /** Unknown for an address without one, until it first answers. */
    public id: PeerId | undefined,
  ) {}
}

/** Keeps connections to the configured peers and to the committees, and looks for others. */
export class Dialer {
  readonly #configured: Target[];
  #kept = new Map<string, Target>();
  #dials = 0;
  #nextWalkMs = 0;

  constructor(
    private readonly host: Host,
    peers: readonly string[],
    private readonly log: TransportLog,
  ) {
    this.#configured = peers.map((text) => {
      const address = multiaddr(text);
      const id = address.getComponents().find(({ name }) => name === 'p2p')?.value;
      return new Target(address, id === undefined ? undefined : peerIdFromString(id));
    });
  }

  keep(ids: readonly PeerId[]): void {
    const before = this.#kept;
    this.#kept = new Map(
      ids.map((id) => [String(id), before.get(String(id)) ?? new Target(id, id)]),
    );
  }

  isWanted(id: PeerId): boolean {
    return this.#kept.has(String(id)) || this.#configured.some((target) => id.equals(target.id));
  }

  /** Dials whatever is unconnected and due. */
  tick(): void {
    const due = [...this.#configured, ...this.#kept.values()].filter((t) => this.#isDue(t));
    // The longest overdue go first, or a few unreachable nodes would take every turn.
    due.sort((a, b) => a.dueMs - b.dueMs);
    for (const target of due.slice(0, MAX_PARALLEL_DIALS - this.#dials)) void this.#dial(target);
    const peers = connectedPeers(this.host).length;
    if (peers > 0 && peers < ENOUGH_PEERS && performance.now() >= this.#nextWalkMs) {
      this.#nextWalkMs = performance.now() + WALK_INTERVAL_MS;
      void this.#walk();
    }
  }

  #isDue(target: Target): boolean {
    const { id, isDialling, dueMs } = target;
    if (isDialling || performance.now() < dueMs || this.host.peerId.equals(id)) return false;
    if (id === undefined || this.host.getConnections(id).length === 0) return true;
    target.failures = 0;
    return false;
  }

  async #dial(target: Target): Promise<void> {
    target.isDialling = true;
    this.#dials++;
    try {
      const signal = timeout(PATIENCE_MS);
      // `dial` would look it up itself, but then a query that asks this very peer waits on the dial.
      if (isPeerId(target.where)) await this.host.peerRouting.findPeer(target.where, { signal });
      target.id = (await this.host.dial(target.where, { signal })).remotePeer;
    } catch (err) {
      if (target.failures === 0) this.log.debug({ peer: String(target.where), err }, 'dial failed');
    }
    // A success backs off too, in case the peer hangs up at once. Staying connected clears it.
    const waitMs = Math.min(FIRST_RETRY_MS * 2 ** target.failures++, MAX_RETRY_MS);
    target.dueMs = performance.now() + waitMs * (0.5 + Math.random() / 2);
    target.isDialling = false;
    this.#dials--;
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
