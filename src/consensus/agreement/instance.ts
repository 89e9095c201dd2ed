import type { Address, Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { Interval, type Clock } from '../host/clock.js';
import type { Context } from '../host/context.js';
import type { Decided } from '../host/vote-log.js';
import { composeBlock, type Conditions } from '../lattice/compose.js';
import type { Lattice } from '../lattice/lattice.js';
import { isTimely, isWellFormed } from '../lattice/validity.js';
import type { LatticeBlock } from '../model/block.js';
import type { AgreementMessage } from '../model/messages.js';
import { proposalValue, type Proposal } from '../model/proposal.js';
import { quorum, threshold } from '../model/quorum.js';
import { Signatures } from '../model/signatures.js';
import type { Slot } from '../model/slot.js';
import type { Verdict } from '../model/verdict.js';
import {
  certifiedBlock,
  SKIP,
  type Certificate,
  type Phase,
  type Vote,
  type RoundState,
} from '../model/vote.js';
import { Agreement, type AgreementHost } from './agreement.js';
import { LeaderElection, makesCutOff } from './leader-election.js';

/**
 * One notary's part in filling one slot. It stands between the network and the rounds: it checks
 * signatures, holds the proposals, and records what it signs before it sends it.
 */
export class AgreementInstance implements AgreementHost {
  readonly slot: Slot;
  readonly size: number;
  readonly lambdaMs: number;
  readonly clock: Clock;

  private readonly signatures: Signatures;
  private readonly empty: LatticeBlock;
  private readonly election: LeaderElection;
  private readonly agreement: Agreement;
  private readonly resending: Interval;
  private readonly doubleVoters = new Set<number>();

  constructor(
    private readonly context: Context,
    private readonly lattice: Lattice,
    private readonly conditions: Conditions,
    chain: number,
    readonly self: number,
  ) {
    const { epoch } = lattice;
    this.slot = { epoch: epoch.number, chain, height: lattice.nextHeight(chain) };
    this.signatures = new Signatures(context.genesisHash, epoch, chain, this.slot.height);
    this.size = this.signatures.committee.members.length;
    this.lambdaMs = epoch.config.lambdaMs;
    this.clock = context.clock;
    this.empty = lattice.emptyBlock(chain);
    this.election = new LeaderElection(epoch.crs, (proposal) => this.isSound(proposal));
    this.resending = new Interval(this.clock, 2 * this.lambdaMs);

    const { proposal, held, rounds } = context.voteLog.read(this.slot);
    this.agreement = new Agreement(this, rounds);
    if (proposal) this.election.add(proposal);
    for (const kept of held) if (kept.proposal.proposer !== self) this.election.add(kept.proposal);
  }

  get hasProposed(): boolean {
    return this.election.of(this.self).length > 0;
  }

  get hasVoted(): boolean {
    return this.agreement.memory.precommit !== undefined;
  }

  /** Whether some honest notary is known to have started. */
  get isUnderWay(): boolean {
    const { round, memory } = this.agreement;
    return this.election.heard >= threshold(this.size) || round > 1 || memory.lock !== undefined;
  }

  /** Step 1 of Algorithm 1. */
  propose(): void {
    const { context, lattice, slot } = this;
    const ticket = this.signatures.drawTicket(context.keys);
    const offer = makesCutOff(lattice.epoch.crs, ticket, this.size)
      ? { block: composeBlock(context, lattice, slot.chain, this.conditions), ticket }
      : undefined;
    if (offer) context.bodies.of(lattice.epoch, offer.block);
    const proposal = this.signatures.propose(context.keys, this.self, offer);
    context.voteLog.keepProposal(slot, proposal);
    this.election.add(proposal);
    this.broadcast({ type: 'proposal', slot, proposal });
  }

  receive(from: Address, message: AgreementMessage): Verdict {
    switch (message.type) {
      case 'proposal':
        return this.onProposal(message.proposal);
      case 'vote':
        return this.onVote(from, message.vote);
      case 'certificate':
        return this.onCertificate(from, message.certificate);
      case 'wantProposal':
        return this.onRequest(from, message.block);
    }
  }

  /** Takes the steps that are due, and gives the outcome once both decision and block are in. */
  step(): Decided | undefined {
    this.agreement.step();
    const { decision: certificate } = this.agreement;
    const hash = certificate && certifiedBlock(certificate);
    const block = hash && this.blockOf(hash);
    if (certificate && block) return { block, proof: { type: 'commits', certificate } };
    if ((this.hasProposed || this.isUnderWay) && this.resending.due()) this.resend();
    return undefined;
  }

  absentees(): Address[] {
    const { members } = this.signatures.committee;
    return members.flatMap(({ address }, index) => (this.election.of(index).length ? [] : address));
  }

  quorumHeard(): boolean {
    return this.election.heard >= quorum(this.size);
  }

  settledLeader(): Hash | undefined {
    const { attendance } = this.context;
    if (this.absentees().some((node) => attendance.isExpected(node, this.slot.chain)))
      return undefined;
    for (const block of this.contenders()) return this.isReady(block) ? block.hash : undefined;
    return this.empty.hash;
  }

  bestAvailable(): Hash {
    for (const block of this.contenders()) if (this.isReady(block)) return block.hash;
    return this.empty.hash;
  }

  isAvailable(value: Hash): boolean {
    for (const block of this.contenders()) if (block.hash === value) return this.isReady(block);
    return value === this.empty.hash;
  }

  cast(phase: Phase, round: number, value: Hash): Vote {
    const { context, slot } = this;
    const proposal = phase === 'precommit' ? this.election.find(value) : undefined;
    const bodies = proposal?.offer && context.bodies.of(this.lattice.epoch, proposal.offer.block);
    if (bodies) context.voteLog.keepHeld(slot, value, { proposal, bodies });
    const vote = this.signatures.vote(context.keys, this.self, phase, round, value);
    this.broadcast({ type: 'vote', slot, vote });
    return vote;
  }

  relay(certificate: Certificate): void {
    this.broadcast({ type: 'certificate', slot: this.slot, certificate });
  }

  remember(memory: RoundState): void {
    this.context.voteLog.keepRounds(this.slot, memory);
  }

  private onProposal(proposal: Proposal): Verdict {
    if (!this.isNews(proposal)) return 'ignore';
    if (!this.isForThisSlot(proposal) || !this.signatures.verifyProposal(proposal)) return 'reject';
    const [earlier] = this.election.of(proposal.proposer);
    this.election.add(proposal);
    if (earlier) {
      this.accuse(proposal.proposer, earlier, proposal);
      this.broadcastProposals([earlier, proposal]);
    }
    return 'accept';
  }

  private onVote(from: Address, vote: Vote): Verdict {
    const { tally } = this.agreement;
    const earlier = tally.get(vote.phase, vote.round, vote.voter);
    if (!tally.covers(vote.round)) return 'ignore';
    if (earlier && (earlier.value === vote.value || this.doubleVoters.has(vote.voter))) {
      this.fetchIfUnknown(from, vote.value);
      return 'ignore';
    }
    if (!this.signatures.verifyVote(vote)) return 'reject';
    if (earlier) {
      this.doubleVoters.add(vote.voter);
      this.accuse(vote.voter, earlier, vote);
    }
    this.agreement.addVote(vote);
    this.fetchIfUnknown(from, vote.value);
    return 'accept';
  }

  private onCertificate(from: Address, certificate: Certificate): Verdict {
    const { phase, round, ballots } = certificate;
    // A notary that tells each of us something else shows its other vote only here.
    for (const ballot of ballots) {
      const earlier = this.agreement.tally.get(phase, round, ballot.voter);
      const conflicts =
        earlier && earlier.value !== ballot.value && !this.doubleVoters.has(ballot.voter);
      if (conflicts && this.onVote(from, { ...ballot, phase, round }) === 'reject') return 'reject';
    }
    const block = certifiedBlock(certificate);
    if (block) this.fetchIfUnknown(from, block);
    if (!this.agreement.isNews(certificate)) return 'ignore';
    if (!this.signatures.verifyCertificate(certificate)) return 'reject';
    this.agreement.addCertificate(certificate);
    return 'accept';
  }

  private onRequest(from: Address, block: Hash): Verdict {
    const proposal = this.election.find(block);
    if (proposal) this.context.outbox.send(from, { type: 'proposal', slot: this.slot, proposal });
    return 'ignore';
  }

  /** A faulty proposer may have shown its block to only some of us. */
  private fetchIfUnknown(from: Address, block: Hash): void {
    if (block === SKIP || this.blockOf(block)) return;
    this.context.outbox.send(from, { type: 'wantProposal', slot: this.slot, block });
  }

  /** Two proposals already condemn a proposer. A third matters only if a quorum has taken it. */
  private isNews({ proposer, offer }: Proposal): boolean {
    const known = this.election.of(proposer);
    const value = proposalValue(offer);
    if (known.some((other) => proposalValue(other.offer) === value)) return false;
    if (known.length < 2) return true;
    const hash = offer?.block.hash;
    return hash !== undefined && this.agreement.isCertified(hash) && !this.election.find(hash);
  }

  private isForThisSlot({ proposer, offer }: Proposal): boolean {
    if (!offer) return true;
    const { block } = offer;
    const { epoch, chain, height } = this.slot;
    const author = this.signatures.committee.members[proposer]?.address;
    return (
      block.epoch === epoch &&
      block.chain === chain &&
      block.height === height &&
      block.proposer === author
    );
  }

  private isSound({ proposer, offer }: Proposal): boolean {
    if (!offer || !isWellFormed(offer.block, this.lattice)) return false;
    return proposer === this.self || this.signatures.verifyTicket(proposer, offer.ticket);
  }

  /** The blocks that may lead, best first, without those that their proposers cannot afford. */
  private *contenders(): Generator<LatticeBlock> {
    const { bodies, allowances } = this.context;
    for (const block of this.election.contenders()) {
      if (allowances.covers(block, bodies.of(this.lattice.epoch, block) ?? [])) yield block;
    }
  }

  private isReady(block: LatticeBlock): boolean {
    const now = { wallMs: this.clock.wallMs, closing: this.conditions.closing };
    const isWhole = this.context.bodies.of(this.lattice.epoch, block) !== undefined;
    return isWhole && isTimely(block, this.lattice, now);
  }

  private blockOf(hash: Hash): LatticeBlock | undefined {
    return hash === this.empty.hash ? this.empty : this.election.find(hash)?.offer?.block;
  }

  private accuse<T extends Proposal | Vote>(member: number, first: T, second: T): void {
    const evidence = {
      first: this.signatures.signed(first),
      second: this.signatures.signed(second),
    };
    const { address } = at(this.signatures.committee.members, member);
    this.context.voteLog.keepEvidence(this.slot.epoch, address, evidence);
    this.context.outbox.effects.evidence.push(evidence);
  }

  /** All that another notary needs in order to stand where this one does. */
  private resend(): void {
    const { memory, decision } = this.agreement;
    this.broadcastProposals([...this.election.of(this.self), ...this.election.conflicts()]);
    for (const certificate of [memory.lock, memory.exit, decision]) {
      if (certificate) this.relay(certificate);
    }
    for (const vote of [memory.precommit, memory.commit]) {
      if (vote) this.broadcast({ type: 'vote', slot: this.slot, vote });
    }
  }

  private broadcastProposals(proposals: readonly Proposal[]): void {
    for (const proposal of proposals)
      this.broadcast({ type: 'proposal', slot: this.slot, proposal });
  }

  private broadcast(message: AgreementMessage): void {
    this.context.outbox.tell(this.signatures.committee, message);
  }
}
