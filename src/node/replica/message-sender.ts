import type { Envelope, Route, Write } from '../../consensus/host/outbox.js';
import {
  encodeMessage,
  encodePayload,
  MAX_PAYLOAD_MESSAGES,
} from '../../consensus/model/messages.js';
import { quorum } from '../../consensus/model/quorum.js';
import type { Address } from '../../encoding/hex.js';
import { MAX_GOSSIP_BYTES, type Topic, type Transport } from '../../network/transport.js';
import { bundles } from './bundles.js';
import type { VoteLogStore } from './ports.js';

/** Beyond this, messages that wait for a slow disk are dropped. Consensus sends them again. */
const MAX_WAITING_BYTES = 64 * 1024 * 1024;
/** Messages for one peer share a payload up to this size. */
const BUNDLE_BYTES = 1024 * 1024;

interface Outgoing {
  readonly route: Route;
  readonly encoded: Uint8Array;
}

/**
 * The one way out of a node, and so the one place that enforces persist-then-send: a message leaves
 * only when every write posted with or before it is on disk. What is posted during one disk sync
 * shares the next.
 */
export class MessageSender {
  private writes: Write[] = [];
  private letters: Outgoing[] = [];
  private waitingBytes = 0;
  private syncing = false;
  private closed = false;
  private turn = 0;

  constructor(
    private readonly self: Address,
    private readonly voteLog: VoteLogStore,
    private readonly transport: Transport,
    private readonly onFault: (error: unknown) => void,
  ) {}

  /** Gives the size of the messages. */
  post(envelopes: readonly Envelope[], writes: readonly Write[] = []): number {
    const bytesBefore = this.waitingBytes;
    for (const { route, message } of envelopes) {
      if (this.waitingBytes > MAX_WAITING_BYTES) break;
      const encoded = encodeMessage(message);
      this.letters.push({ route, encoded });
      this.waitingBytes += encoded.length;
    }
    const bytes = this.waitingBytes - bytesBefore;
    this.writes = this.writes.concat(writes);
    if (!this.syncing) this.empty().catch(this.onFault);
    return bytes;
  }

  close(): void {
    this.closed = true;
  }

  /** After a failed write `syncing` stays set, so nothing is ever sent again. */
  private async empty(): Promise<void> {
    this.syncing = true;
    while (!this.closed && this.writes.length + this.letters.length > 0) {
      const { writes, letters } = this;
      this.writes = [];
      this.letters = [];
      this.waitingBytes = 0;
      if (writes.length > 0) await this.voteLog.write(writes);
      this.dispatch(letters);
    }
    this.syncing = false;
  }

  private dispatch(letters: readonly Outgoing[]): void {
    if (this.closed) return;
    const connected = new Set(this.transport.peers());
    if (connected.size === 0) return;
    const byPeer = new Map<Address, Uint8Array[]>([...connected].map((peer) => [peer, []]));
    for (const { route, encoded } of letters) {
      const target = this.resolve(route, connected);
      if (typeof target === 'string') this.publish(target, encodePayload([encoded]));
      else for (const peer of target) byPeer.get(peer)?.push(encoded);
    }
    for (const [peer, messages] of byPeer) {
      for (const bundle of bundles(messages, MAX_PAYLOAD_MESSAGES, BUNDLE_BYTES))
        this.transport.send(peer, encodePayload(bundle));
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
