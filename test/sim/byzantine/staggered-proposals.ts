import { isOwn, type Behaviour } from './behaviour.js';

const withheld = new WeakMap<object, Map<string, object>>();

/**
 * The attack in the paper's termination proof. The faulty notaries take a round each, and just
 * before it one shows its proposal to half of the others. None of them votes.
 */
export const staggeredProposals: Behaviour = (message, scene) => {
  if (message.type !== 'proposal' && message.type !== 'vote') return [message];
  const { world, node, toOdd } = scene;
  const turn = world.nodes
    .filter(({ behaviour }) => behaviour === staggeredProposals)
    .indexOf(node);
  const proposals = withheld.get(node) ?? withheld.set(node, new Map()).get(node);
  const slot = JSON.stringify(message.slot);
  const isProposal = message.type === 'proposal';
  if (isProposal && isOwn(scene, message.slot, message.proposal.proposer))
    proposals.set(slot, message);
  const roundEnding = isProposal ? 0 : message.vote.phase === 'commit' && message.vote.round;
  return toOdd && roundEnding === turn && proposals.has(slot) ? [proposals.get(slot)] : [];
};
