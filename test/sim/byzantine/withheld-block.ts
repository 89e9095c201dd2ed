import { chainOf } from '../../../src/consensus/host/mempool.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { forgeProposal, type Behaviour } from './behaviour.js';

/** Proposes to only half of the notaries, or names a transaction that it never shows. */
export const withheldBlock: Behaviour = (message, scene) => {
  if (message.type === 'bodies') return [];
  if (message.type !== 'proposal') return [message];
  if (message.slot.height % 2 === 0) return scene.toOdd ? [message] : [];
  const { chains } = scene.world.checks.epochs[message.slot.epoch].config;
  const secrets = Array.from({ length: 100 }, (_, index) => keccakHex(Uint8Array.of(index)));
  const secret = secrets.find((hash) => chainOf(hash, chains) === message.slot.chain);
  return [forgeProposal(message, scene, () => ({ transactions: [secret] }))];
};
