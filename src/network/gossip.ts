import { TopicValidatorResult, type GossipSub } from '@libp2p/gossipsub';
import type { PeerId } from '@libp2p/interface';
import type { Verdict } from '../consensus/model/verdict.js';
import type { Address, Hash } from '../encoding/hex.js';
import { addressOfPeer } from './peer-address.js';
import { protocolName } from './protocols.js';
import {
  MAX_GOSSIP_BYTES,
  MAX_UNJUDGED_BYTES,
  PAYLOAD_OVERHEAD_BYTES,
  TOPICS,
  type Topic,
} from './transport.js';

const RESULTS: Record<Verdict, TopicValidatorResult> = {
  accept: TopicValidatorResult.Accept,
  ignore: TopicValidatorResult.Ignore,
  reject: TopicValidatorResult.Reject,
};

export interface GossipListener {
  /** Never rejects. */
  onPayload(from: Address, payload: Uint8Array, topic: Topic): Promise<Verdict>;
  onOversize(from: Address): void;
}

interface Sender {
  readonly address: Address | undefined;
  unjudgedBytes: number;
}

/** Our topics on gossipsub. A payload is passed on only after this node has accepted it. */
export class Gossip {
  /** By the id object of each connection, so that entries go when connections do. */
  readonly #senders = new WeakMap<PeerId, Sender>();

  constructor(
    private readonly service: GossipSub,
    private readonly genesisHash: Hash,
    private readonly listener: GossipListener,
  ) {
    for (const topic of TOPICS) {
      service.topicValidators.set(this.#nameOf(topic), async (from, { data }) => {
        return RESULTS[await this.#judge(this.#senderOf(from), data, topic)];
      });
    }
  }

  publish(topic: Topic, payload: Uint8Array): void {
    // It fails for a payload seen lately and where nobody subscribes: nothing is left to do.
    this.service.publish(this.#nameOf(topic), payload).catch(() => undefined);
  }

  setSubscribed(topic: Topic, subscribed: boolean): void {
    this.service[subscribed ? 'subscribe' : 'unsubscribe'](this.#nameOf(topic));
  }

  #nameOf(topic: Topic): string {
    return protocolName(this.genesisHash, topic);
  }

  #senderOf(id: PeerId): Sender {
    const sender = this.#senders.get(id) ?? { address: addressOfPeer(id), unjudgedBytes: 0 };
    this.#senders.set(id, sender);
    return sender;
  }

  async #judge(sender: Sender, data: Uint8Array, topic: Topic): Promise<Verdict> {
    // gossipsub cannot pause a peer, so what comes faster than we can judge it is let go.
    if (sender.address === undefined || sender.unjudgedBytes > MAX_UNJUDGED_BYTES) return 'ignore';
    if (data.length > MAX_GOSSIP_BYTES) {
      this.listener.onOversize(sender.address);
      return 'reject';
    }
    const cost = data.length + PAYLOAD_OVERHEAD_BYTES;
    sender.unjudgedBytes += cost;
    const verdict = await this.listener.onPayload(sender.address, new Uint8Array(data), topic);
    sender.unjudgedBytes -= cost;
    return verdict;
  }
}
