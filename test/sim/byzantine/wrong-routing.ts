import { forgeProposal, type Behaviour } from './behaviour.js';

/** Packs all transactions that have yet to run, whichever chain they belong to. */
export const wrongRouting: Behaviour = (message, scene) => [
  forgeProposal(message, scene, () => {
    const sent = [...scene.world.transactions.keys()];
    return { transactions: sent.filter((hash) => !scene.node.chain.isExecuted(hash)) };
  }),
];
