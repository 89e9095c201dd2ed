/** Proofs for blocks that no notary proposed, as good as the coalition's keys can make them. */
import { createBlock, type LatticeBlock } from '../../../src/consensus/model/block.js';
import { crsSetOf } from '../../../src/consensus/model/epoch.js';
import { SEAL_LAG } from '../../../src/consensus/model/limits.js';
import type { Message } from '../../../src/consensus/model/messages.js';
import { quorum } from '../../../src/consensus/model/quorum.js';
import { sealMessage } from '../../../src/consensus/model/seal.js';
import { Signatures } from '../../../src/consensus/model/signatures.js';
import type { SimulatedNode } from '../node.js';
import type { World } from '../world.js';
import type { Coalition } from './coalition.js';

export interface Forgery {
  readonly message: Message;
  /** Whether the coalition had the keys for it. If not, its victim must not accept it. */
  readonly isSound: boolean;
}

type Forger = (world: World, coalition: Coalition, victim: SimulatedNode) => Forgery | undefined;

/** The next block of the victim's chain 0. Every victim gets a different one. */
function blockFor({ endpoint, chain, running }: SimulatedNode): LatticeBlock {
  const empty = running.replica.engine.session.lattice.emptyBlock(0);
  return createBlock({ ...empty, timestampMs: chain.ledger.timeMs + endpoint.id });
}

function signaturesFor(world: World, victim: SimulatedNode, { chain, height }: LatticeBlock) {
  return new Signatures(world.genesisHash, victim.chain.ledger.epoch, chain, height);
}

/** With too few seats, it fills the quorum with repeats of its own commits. */
const decision: Forger = (world, coalition, victim) => {
  const block = blockFor(victim);
  const signatures = signaturesFor(world, victim, block);
  const commits = coalition
    .seatsIn(signatures.committee)
    .map(({ member, node }) => signatures.vote(node.keys, member, 'commit', 1, block.hash));
  if (commits.length === 0) return undefined;
  const length = quorum(signatures.committee.members.length);
  const ballots = Array.from({ length }, (_, index) => commits[index % commits.length]);
  const proof = { type: 'commits', certificate: { phase: 'commit', round: 1, ballots } } as const;
  return { message: { type: 'decided', block, proof }, isSound: commits.length >= length };
};

const notarization: Forger = (world, coalition, victim) => {
  const block = blockFor(victim);
  const signatures = signaturesFor(world, victim, block);
  const { committee } = signatures;
  const signature = coalition.signAs(committee, signatures.notarizationMessage(block.hash));
  if (!signature) return undefined;
  const message = { type: 'decided', block, proof: { type: 'notarization', signature } } as const;
  return { message, isSound: coalition.canSignAs(committee) };
};

const seal: Forger = (world, coalition, victim) => {
  const { chain } = victim;
  const block = blockFor(victim);
  const number = chain.number + 1;
  const timestampsMs = [block.timestampMs];
  const delivery = { number, epoch: block.epoch, blocks: [block], timestampsMs, flushed: false };
  const claims = { anchor: chain.hashOf(Math.max(0, number - SEAL_LAG)), nextKey: undefined };
  const committee = crsSetOf(chain.ledger.epoch);
  const signature = coalition.signAs(committee, sealMessage(world.genesisHash, delivery, claims));
  if (!signature) return undefined;
  const message = { type: 'sealed', sealed: { delivery, seal: { ...claims, signature } } } as const;
  return { message, isSound: coalition.canSignAs(committee) };
};

export const FORGERS = { seal, notarization, decision };
