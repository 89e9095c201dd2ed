import type { NodeIdentity } from '../consensus/model/epoch.js';
import type { Verdict } from '../consensus/model/verdict.js';
import type { Address } from '../encoding/hex.js';

/** `transactions` is for every node; `progress` for those outside some committee. */
export const TOPICS = ['transactions', 'progress'] as const;
export type Topic = (typeof TOPICS)[number];

/** The largest payload of `send`, and of `publish`. */
export const MAX_DIRECT_BYTES = 32 * 1024 * 1024;
export const MAX_GOSSIP_BYTES = 2 * 1024 * 1024;
/** While this much from one peer awaits its verdict, we read no more from that peer. */
export const MAX_UNJUDGED_BYTES = 8 * 1024 * 1024;
/** What a payload in progress counts for beside its bytes, so that tiny ones are bounded too. */
export const PAYLOAD_OVERHEAD_BYTES = 1024;

export interface TransportListener {
  /** Only accepted gossip is passed on, and a peer whose payloads are rejected is dropped. */
  onPayload(
    from: Address,
    payload: Uint8Array,
    topic: Topic | undefined,
  ): Verdict | Promise<Verdict>;
  onConnect(peer: Address): void;
}

/** Bytes between nodes, which are known by the addresses of their keys. Anything may be lost. */
export interface Transport {
  /** Starts dialling, and subscribes to `transactions`. No peer is taken on before this. */
  listen(listener: TransportListener): void;
  peers(): Address[];
  /** To one connected peer, in order. Dropped if it is not connected or too far behind. */
  send(to: Address, payload: Uint8Array): void;
  /** To all subscribers, through gossip. Equal payloads from different nodes spread once. */
  publish(topic: Topic, payload: Uint8Array): void;
  setSubscribed(topic: Topic, subscribed: boolean): void;
  /** Finds these nodes and keeps connections to them, in place of the set given before. */
  keepConnected(nodes: readonly NodeIdentity[]): void;
}
