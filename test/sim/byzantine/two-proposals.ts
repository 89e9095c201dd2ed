import { forgeProposal, type Behaviour } from './behaviour.js';

/** Shows each half of the notaries its own valid block. */
export const twoProposals: Behaviour = (message, scene) => {
  if (!scene.toOdd) return [message];
  return [forgeProposal(message, scene, ({ timestampMs }) => ({ timestampMs: timestampMs + 1 }))];
};
