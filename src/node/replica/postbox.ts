import { encodeMessage, encodePayload, MAX_PAYLOAD_MESSAGES } from '../../consensus/messages.js';
import type { Envelope, Route, Write } from '../../consensus/outbox.js';
import { quorum } from '../../consensus/quorum.js';
import type { Address } from '../../encoding/hex.js';
import { MAX_GOSSIP_BYTES, type Topic, type Transport } from '../../network/transport.js';
import type { VoteLog } from './ports.js';

/** Beyond this, messages that wait for a slow disk are dropped. Consensus sends them again. */
const MAX_WAITING_MESSAGES = 50_000;
/** Messages for one peer share a payload up to this size. */
const BUNDLE_BYTES = 1024 * 1024;

/**
 * The one way out of a node, and so the one place that enforces persist-then-send: a message leaves
 * only when every write posted with or before it is on disk. What is posted during one disk sync
 * shares the next.
 */
export class Postbox {
  private writes: Write[] = [];
  private envelopes: Envelope[] = [];
  private syncing = false;
  private closed = false;
  private turn = 0;

  constructor(
    private readonly self: Address,
    private readonly voteLog: VoteLog,
    private readonly transport: Transport,
    private readonly onFault: (error: unknown) => void,
  ) {}

  post(envelopes: readonly Envelope[], writes: readonly Write[] = []): void {
    this.writes = this.writes.concat(writes);
    if (this.envelopes.length < MAX_WAITING_MESSAGES) {
      this.envelopes = this.envelopes.concat(envelopes);
    }
    if (!this.syncing) this.empty().catch(this.onFault);
  }

  close(): void {
    this.closed = true;
  }

  /** After a failed write `syncing` stays set, so nothing is ever sent again. */
  private async empty(): Promise<void> {
    this.syncing = true;
    while (!this.closed && this.writes.length + this.envelopes.length > 0) {
      const { writes, envelopes } = this;
      this.writes = [];
      this.envelopes = [];
      if (writes.length > 0) await this.voteLog.write(writes);
      this.dispatch(envelopes);
    }
    this.syncing = false;
  }

  private dispatch(envelopes: readonly Envelope[]): void {
    if (this.closed) return;
    const connected = new Set(this.transport.peers());
    if (connected.size === 0) return;
    const byPeer = new Map<Address, Uint8Array[]>([...connected].map((peer) => [peer, []]));
    for (const { route, message } of envelopes) {
      const encoded = encodeMessage(message);
      const target = this.resolve(route, connected);
      if (typeof target === 'string') this.publish(target, encodePayload([encoded]));
      else for (const peer of target) byPeer.get(peer)?.push(encoded);
    }
    for (const [peer, messages] of byPeer) {
      for (const bundle of bundles(messages)) this.transport.send(peer, encodePayload(bundle));
    }
  }

  private resolve(route: Route, connected: ReadonlySet<Address>): Topic | Address[] {
    switch (route.type) {
      case 'peer':
        return [route.peer];
      case 'committee':
        return route.committee.members.map(({ address }) => address);
      case 'anyOf': {
        const peer = route.peers.find((each) => connected.has(each));
        return peer ? [peer] : [...connected].splice(this.turn++ % connected.size, 1);
      }
      case 'followers':
        return 'progress';
      case 'notaries': {
        // Sent directly, a transaction is sure to arrive before the proposals that it wakes.
        const isNear = (node: Address): boolean => node === this.self || connected.has(node);
        const allNear = route.epoch.committees.every(({ members }) => {
          return members.filter(({ address }) => isNear(address)).length >= quorum(members.length);
        });
        return allNear ? [...connected] : 'transactions';
      }
    }
  }

  /** What is too large for gossip reaches followers by sync. */
  private publish(topic: Topic, payload: Uint8Array): void {
    if (payload.length <= MAX_GOSSIP_BYTES) this.transport.publish(topic, payload);
  }
}

/** Splits items, in order, into runs of limited count and size. One that is too large runs alone. */
export function* bundles(
  items: Iterable<Uint8Array>,
  maxCount = MAX_PAYLOAD_MESSAGES,
  maxBytes = BUNDLE_BYTES,
): Generator<Uint8Array[], undefined> {
  let bundle: Uint8Array[] = [];
  let bytes = 0;
  for (const item of items) {
    if (bundle.length === maxCount || (bundle.length > 0 && bytes + item.length > maxBytes)) {
      yield bundle;
      [bundle, bytes] = [[], 0];
    }
    bundle.push(item);
    bytes += item.length;
  }
  if (bundle.length > 0) yield bundle;
}
