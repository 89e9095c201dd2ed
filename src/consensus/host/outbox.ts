import type { Address } from '../../encoding/hex.js';
import type { Committee, Epoch } from '../model/epoch.js';
import type { Message } from '../model/messages.js';
import type { FullDelivery } from '../model/seal.js';
import type { Evidence } from '../model/statement.js';

export type Route =
  | { readonly type: 'peer'; readonly peer: Address }
  | { readonly type: 'committee'; readonly committee: Committee }
  /** The first of these that is connected, or else any peer. */
  | { readonly type: 'anyOf'; readonly peers: readonly Address[] }
  /** Every node that is outside some committee. */
  | { readonly type: 'followers' }
  /** Enough notaries of every chain that one of them will lead before long. */
  | { readonly type: 'notaries'; readonly epoch: Epoch };

export interface Envelope {
  readonly route: Route;
  readonly message: Message;
}

/** A change to the vote log. Without a value, it deletes the key. */
export interface Write {
  readonly key: string;
  readonly value: Uint8Array | undefined;
}

/** What consensus wants done. The writes must be on disk before any of the messages leaves. */
export interface Effects {
  readonly writes: Write[];
  readonly messages: Envelope[];
  /** To be executed, in order. */
  readonly deliveries: FullDelivery[];
  readonly evidence: Evidence[];
}

export class Outbox {
  effects = none();

  send(peer: Address, message: Message): void {
    this.effects.messages.push({ route: { type: 'peer', peer }, message });
  }

  tell(committee: Committee, message: Message): void {
    this.effects.messages.push({ route: { type: 'committee', committee }, message });
  }

  ask(peers: readonly Address[], message: Message): void {
    this.effects.messages.push({ route: { type: 'anyOf', peers }, message });
  }

  announce(message: Message): void {
    this.effects.messages.push({ route: { type: 'followers' }, message });
  }

  drain(): Effects {
    const { effects } = this;
    this.effects = none();
    return effects;
  }
}

function none(): Effects {
  return { writes: [], messages: [], deliveries: [], evidence: [] };
}
