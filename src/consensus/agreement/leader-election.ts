import { vrfDistance } from '../../crypto/vrf.js';
import type { Hash } from '../../encoding/hex.js';
import type { LatticeBlock } from '../model/block.js';
import type { Proposal } from '../model/proposal.js';

/** The cut-off δ lets about this many notaries propose. None does once in e^8 heights. */
const EXPECTED_PROPOSERS = 8n;
const MAX_DISTANCE = 2n ** 256n;

export function makesCutOff(crs: Hash, ticket: Uint8Array, size: number): boolean {
  return vrfDistance(crs, ticket) * BigInt(size) <= EXPECTED_PROPOSERS * MAX_DISTANCE;
}

interface Candidate {
  readonly proposal: Proposal;
  readonly block: LatticeBlock;
  readonly distance: bigint;
  sound?: boolean;
}

/** The proposals of one height, and the paper's leader election among them. */
export class LeaderElection {
  /** Each proposer's first proposal, and a second that proves it faulty. */
  private readonly byProposer = new Map<number, Proposal[]>();
  private readonly ranking: Candidate[] = [];

  /** `isSound` checks a ticket and a block. It is costly, so only those in the lead are checked. */
  constructor(
    private readonly crs: Hash,
    private readonly isSound: (proposal: Proposal) => boolean,
  ) {}

  get heard(): number {
    return this.byProposer.size;
  }

  of(proposer: number): readonly Proposal[] {
    return this.byProposer.get(proposer) ?? [];
  }

  add(proposal: Proposal): void {
    this.byProposer.set(proposal.proposer, [...this.of(proposal.proposer), proposal]);
    if (!proposal.offer) return;
    const { block, ticket } = proposal.offer;
    const distance = vrfDistance(this.crs, ticket);
    const place = this.ranking.filter((other) => other.distance <= distance).length;
    this.ranking.splice(place, 0, { proposal, block, distance });
  }

  find(block: Hash): Proposal | undefined {
    return this.ranking.find((candidate) => candidate.block.hash === block)?.proposal;
  }

  /** The proposals of those who sent two. */
  conflicts(): Proposal[] {
    return [...this.byProposer.values()].filter((sent) => sent.length > 1).flat();
  }

  /** The blocks that may lead, best first. */
  *contenders(): Generator<LatticeBlock, undefined> {
    for (const candidate of this.ranking) {
      if (this.of(candidate.proposal.proposer).length > 1) continue;
      candidate.sound ??= this.isSound(candidate.proposal);
      if (candidate.sound) yield candidate.block;
    }
  }
}
