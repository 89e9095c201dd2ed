import { createBlock, type BlockContent } from '../../../src/consensus/model/block.js';
import type { Message } from '../../../src/consensus/model/messages.js';
import { Signatures } from '../../../src/consensus/model/signatures.js';
import type { Slot } from '../../../src/consensus/model/slot.js';
import type { SimulatedNode } from '../node.js';
import { Random } from '../random.js';
import type { World } from '../world.js';

export interface Scene {
  readonly world: World;
  readonly node: SimulatedNode;
  /** Splits the receivers in two. */
  readonly toOdd: boolean;
}

/** A Byzantine node runs the honest code, and this gives what it sends in place of each message. */
export type Behaviour = (message: Message, scene: Scene) => Message[];

export function signaturesAt({ world }: Scene, { epoch, chain, height }: Slot): Signatures {
  return new Signatures(world.genesisHash, world.checks.epochs[epoch], chain, height);
}

export function isOwn(scene: Scene, slot: Slot, member: number): boolean {
  const { address } = signaturesAt(scene, slot).committee.members[member];
  return address === scene.node.endpoint.address;
}

const forgeries = new WeakMap<SimulatedNode, Map<string, Message>>();

/**
 * The node's own proposal with a changed block, signed anew, and the same every time so that the
 * node is not simply dropped for proposing twice. Any other message is left as it is.
 */
export function forgeProposal(
  message: Message,
  scene: Scene,
  change: (block: BlockContent, random: Random) => Partial<BlockContent>,
): Message {
  if (message.type !== 'proposal') return message;
  const { slot, proposal } = message;
  if (!proposal.offer || !isOwn(scene, slot, proposal.proposer)) return message;
  const { block, ticket } = proposal.offer;
  const made = forgeries.get(scene.node) ?? new Map();
  forgeries.set(scene.node, made);
  if (!made.has(block.hash)) {
    const offer = {
      block: createBlock({ ...block, ...change(block, new Random(block.hash)) }),
      ticket,
    };
    const forged = signaturesAt(scene, slot).propose(scene.node.keys, proposal.proposer, offer);
    made.set(block.hash, { ...message, proposal: forged });
  }
  return made.get(block.hash);
}
