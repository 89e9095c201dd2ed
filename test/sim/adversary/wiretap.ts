import type { LatticeBlock } from '../../../src/consensus/model/block.js';
import type { Message } from '../../../src/consensus/model/messages.js';
import { quorum } from '../../../src/consensus/model/quorum.js';
import { Signatures } from '../../../src/consensus/model/signatures.js';
import type { Vote } from '../../../src/consensus/model/vote.js';
import type { Hash } from '../../../src/encoding/hex.js';
import type { World } from '../world.js';
import type { Coalition } from './coalition.js';
import type { Forgery } from './forgeries.js';

/**
 * Adds the coalition's votes to the honest ones on the wire, and so has each quorum before any
 * honest node. One of commits is a true decision. One of pre-commits only looks like it.
 */
export class Wiretap {
  private readonly blocks = new Map<Hash, LatticeBlock>();
  private readonly votes = new Map<string, Map<number, Vote>>();

  constructor(
    private readonly world: World,
    private readonly coalition: Coalition,
  ) {}

  /** If this honest message completes a quorum, gives how to make a decision of it. */
  hear(message: Message): (() => Forgery) | undefined {
    if (message.type === 'proposal' && message.proposal.offer) {
      const { block } = message.proposal.offer;
      this.blocks.set(block.hash, block);
    }
    if (message.type !== 'vote' || !this.blocks.has(message.vote.value)) return undefined;
    const { slot, vote } = message;
    const { phase, round, value } = vote;
    const name = `${phase} ${round} ${value}`;
    const heard = this.votes.get(name) ?? new Map();
    if (heard.has(vote.voter)) return undefined;
    this.votes.set(name, heard.set(vote.voter, vote));

    const { genesisHash, checks } = this.world;
    const epoch = checks.epochs[slot.epoch];
    const signatures = new Signatures(genesisHash, epoch, slot.chain, slot.height);
    const seats = this.coalition.seatsIn(signatures.committee);
    if (heard.size + seats.length !== quorum(signatures.committee.members.length)) return undefined;
    return () => {
      const own = seats.map(({ member, node }) => {
        const vote = signatures.vote(node.keys, member, phase, round, value);
        checks.onMessages(node, [{ type: 'vote', slot, vote }]);
        return vote;
      });
      const certificate = { phase, round, ballots: [...heard.values(), ...own] };
      const proof = { type: 'commits', certificate } as const;
      const block = this.blocks.get(value);
      return { message: { type: 'decided', block, proof }, isSound: phase === 'commit' };
    };
  }
}
