import { keccakHex } from '../../../src/crypto/hash.js';
import { forgeProposal, type Behaviour } from './behaviour.js';

/** Proposes on a wrong parent, with a false Σ, or closes its chain before the epoch is over. */
export const invalidBlock: Behaviour = (message, scene) => [
  forgeProposal(message, scene, (_, random) => {
    return random.pick([
      { parent: keccakHex(Uint8Array.of(1)) },
      { parentNotarization: new Uint8Array(96).fill(1) },
      { last: true },
    ]);
  }),
];
