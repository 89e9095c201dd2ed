/** Everything that nodes say to each other. A payload is a list of messages. */
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import { blockCodec, type LatticeBlock } from './block.js';
import { MAX_BLOCK_TRANSACTIONS, MAX_CHAINS, MAX_TRANSACTION_BYTES } from './limits.js';
import { proofCodec, type Proof } from './proof.js';
import { proposalCodec, type Proposal } from './proposal.js';
import { sealedDeliveryCodec, type SealedDelivery } from './seal.js';
import { slotCodec, type Frontier, type Slot } from './slot.js';
import { certificateCodec, voteCodec, type Certificate, type Vote } from './vote.js';

export const MAX_PAYLOAD_MESSAGES = 256;
export const MAX_SYNC_DELIVERIES = 256;
const MAX_DELIVERY_BYTES = 30 * 1024 * 1024;

/** Between the notaries of one chain, about one height. */
export type AgreementMessage =
  | { type: 'proposal'; slot: Slot; proposal: Proposal }
  | { type: 'vote'; slot: Slot; vote: Vote }
  | { type: 'certificate'; slot: Slot; certificate: Certificate }
  | { type: 'wantProposal'; slot: Slot; block: Hash };

export type ConsensusMessage =
  | AgreementMessage
  // A share's signer is the peer that sent it.
  | { type: 'notarizationShare'; slot: Slot; share: Uint8Array }
  | { type: 'decided'; block: LatticeBlock; proof: Proof }
  | { type: 'sealShare'; epoch: number; number: number; share: Uint8Array }
  | { type: 'sealed'; sealed: SealedDelivery }
  | { type: 'bodies'; block: Hash; bodies: readonly Uint8Array[] };

/** Any peer may ask these, and they change nothing. */
export type Request =
  | { type: 'wantBodies'; block: Hash; transactions: readonly Hash[] }
  // `head` is the sender's last executed block; `needs` the first block it lacks on each chain.
  | { type: 'status'; head: number; needs: Frontier };

export type Message =
  | ConsensusMessage
  | Request
  // `serial` makes a repeat differ from the original, which gossip would otherwise drop.
  | { type: 'transactions'; serial: number; bodies: readonly Uint8Array[] }
  | { type: 'wantDeliveries'; from: number }
  // Each is an encoded FullDelivery, as storage holds it.
  | { type: 'deliveries'; deliveries: readonly Uint8Array[] };

export type MessageOf<T extends Message['type']> = Extract<Message, { type: T }>;

export const bodiesCodec = c.list(c.bytes(MAX_TRANSACTION_BYTES), MAX_BLOCK_TRANSACTIONS);
const share = c.fixedBytes(96);

const messageCodec = c.union<Message>({
  proposal: { slot: slotCodec, proposal: proposalCodec },
  vote: { slot: slotCodec, vote: voteCodec },
  certificate: { slot: slotCodec, certificate: certificateCodec },
  wantProposal: { slot: slotCodec, block: c.hash },
  notarizationShare: { slot: slotCodec, share },
  decided: { block: blockCodec, proof: proofCodec },
  sealShare: { epoch: c.uint, number: c.uint, share },
  sealed: { sealed: sealedDeliveryCodec },
  wantBodies: { block: c.hash, transactions: c.hashes(MAX_BLOCK_TRANSACTIONS) },
  bodies: { block: c.hash, bodies: bodiesCodec },
  status: {
    head: c.uint,
    needs: c.struct<Frontier>({ epoch: c.uint, heights: c.list(c.uint, MAX_CHAINS) }),
  },
  transactions: { serial: c.uint, bodies: bodiesCodec },
  wantDeliveries: { from: c.uint },
  deliveries: { deliveries: c.list(c.bytes(MAX_DELIVERY_BYTES), MAX_SYNC_DELIVERIES) },
});

/** Messages are encoded one by one, so that one that goes to many peers is encoded once. */
const payloadCodec = c.list(c.bytes(Infinity), MAX_PAYLOAD_MESSAGES);

export function encodeMessage(message: Message): Uint8Array {
  return c.encode(messageCodec, message);
}

export function encodePayload(encodedMessages: readonly Uint8Array[]): Uint8Array {
  return c.encode(payloadCodec, encodedMessages);
}

export function splitPayload(payload: Uint8Array): readonly Uint8Array[] {
  return c.decode(payloadCodec, payload);
}

export function decodeMessage(encoded: Uint8Array): Message {
  return c.decode(messageCodec, encoded);
}
