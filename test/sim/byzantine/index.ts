import type { SimulatedNode } from '../node.js';
import type { World } from '../world.js';
import { badShares } from './bad-shares.js';
import { doubleVotes } from './double-votes.js';
import { falseAcks } from './false-acks.js';
import { falseSync } from './false-sync.js';
import { falseTimes } from './false-times.js';
import { invalidBlock } from './invalid-block.js';
import { lateAcks } from './late-acks.js';
import { silence } from './silence.js';
import { staggeredProposals } from './staggered-proposals.js';
import { twins } from './twins.js';
import { twoProposals } from './two-proposals.js';
import { withheldBlock } from './withheld-block.js';
import { wrongRouting } from './wrong-routing.js';

export const BEHAVIOURS = {
  badShares,
  doubleVotes,
  falseAcks,
  falseSync,
  falseTimes,
  invalidBlock,
  lateAcks,
  silence,
  staggeredProposals,
  twins,
  twoProposals,
  withheldBlock,
  wrongRouting,
};

export function corrupt(world: World, node: SimulatedNode, name: string): void {
  node.behaviour = BEHAVIOURS[name];
  if (name !== 'twins') return;
  const twin = world.addNode(node.keys);
  twin.behaviour = twins;
  // With equal clocks they would propose equal blocks.
  twin.skewMs = 7;
}
