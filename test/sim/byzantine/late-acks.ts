import { groupOf } from '../../../src/consensus/model/position.js';
import { forgeProposal, type Behaviour } from './behaviour.js';

/**
 * Holds its proposal back until it is sent again, and then acks the newest decided blocks, those of
 * its own height included. That is valid, and it takes the lattice out of lockstep.
 */
export const lateAcks: Behaviour = (message, scene) => {
  if (message.type !== 'proposal') return [message];
  const { lattice } = scene.node.running.replica.engine.session;
  const { epoch, chain: own, height } = message.slot;
  if (lattice.epoch.number !== epoch) return [];
  const { groups } = lattice.epoch.config;
  const others = lattice.chains.filter((chain) => {
    return chain !== own && groupOf(chain, groups) === groupOf(own, groups);
  });
  const tips = others.flatMap((chain) => lattice.tip(chain)?.block ?? []);
  if (own === 0 && !tips.some((tip) => tip.height >= height)) return [];
  const acks = tips.map(({ chain, height, hash }) => ({ chain, height, hash }));
  return [forgeProposal(message, scene, () => ({ acks }))];
};
