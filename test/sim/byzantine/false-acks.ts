import { keccakHex } from '../../../src/crypto/hash.js';
import { forgeProposal, type Behaviour } from './behaviour.js';

/** Acks nothing, a part of what it should, a block that does not exist, or its own chain. */
export const falseAcks: Behaviour = (message, scene) => [
  forgeProposal(message, scene, ({ acks, chain, height, parent }, random) => ({
    acks: random.pick([
      [],
      acks.slice(1),
      acks.map((ack) => ({ ...ack, hash: keccakHex(Uint8Array.of(2)) })),
      acks.map((ack) => ({ ...ack, height: ack.height + 5 })),
      [{ chain, height: Math.max(0, height - 1), hash: parent }],
    ]),
  })),
];
