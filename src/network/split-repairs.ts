import type { GossipSub } from '@libp2p/gossipsub';
import { MAX_UNJUDGED_BYTES } from './transport.js';

interface Frame {
  readonly subscriptions: readonly unknown[];
  readonly messages: readonly { readonly data?: Uint8Array }[];
}

/** The part of gossipsub that writes to a peer, which its typings keep private. */
interface Sender {
  sendRpc(peer: string, frame: Frame): boolean;
}

/**
 * gossipsub puts all the messages that a peer has missed into one frame, and sends nothing if that
 * is above 4 MiB. This gives each message a frame of its own, and
 * sends no more at once than the peer will check. The peer asks for the rest a second later.
 */
export function splitRepairs(service: GossipSub): GossipSub {
  const sender = service as unknown as Sender;
  const send = sender.sendRpc.bind(sender);
  sender.sendRpc = (peer, frame) => {
    if (frame.messages.length <= 1) return send(peer, frame);
    const isSent = send(peer, { ...frame, messages: [] });
    let bytes = 0;
    for (const message of frame.messages) {
      bytes += message.data?.length ?? 0;
      if (bytes > MAX_UNJUDGED_BYTES) break;
      send(peer, { subscriptions: [], messages: [message] });
    }
    return isSent;
  };
  return service;
}
