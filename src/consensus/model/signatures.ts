import { sign, verify } from '../../crypto/ecdsa.js';
import { keccak256 } from '../../crypto/hash.js';
import { vrfProve, vrfVerify } from '../../crypto/vrf.js';
import type { Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { notarySetOf, type Committee, type Epoch } from './epoch.js';
import type { NodeKeys } from './node-keys.js';
import { proposalValue, type Offer, type Proposal } from './proposal.js';
import { quorum } from './quorum.js';
import { statementBytes, type SignedStatement, type Statement } from './statement.js';
import { certifiedBlock, SKIP, type Certificate, type Phase, type Vote } from './vote.js';

/** Makes and checks what notaries sign at one height of one chain. */
export class Signatures {
  readonly committee: Committee;

  constructor(
    private readonly genesisHash: Hash,
    private readonly epoch: Epoch,
    private readonly chain: number,
    private readonly height: number,
  ) {
    this.committee = notarySetOf(epoch, chain);
  }

  drawTicket(keys: NodeKeys): Uint8Array {
    return vrfProve(keys.blsSecretKey, this.statement('ticket', this.epoch.crs));
  }

  verifyTicket(proposer: number, ticket: Uint8Array): boolean {
    const { blsPublicKey } = at(this.committee.members, proposer);
    return vrfVerify(blsPublicKey, this.statement('ticket', this.epoch.crs), ticket);
  }

  propose(keys: NodeKeys, proposer: number, offer: Offer | undefined): Proposal {
    const digest = keccak256(this.statement('proposal', proposalValue(offer)));
    return { proposer, offer, signature: sign(digest, keys.secretKey) };
  }

  vote(keys: NodeKeys, voter: number, phase: Phase, round: number, value: Hash): Vote {
    const digest = keccak256(this.statement(phase, value, round));
    return { phase, round, voter, value, signature: sign(digest, keys.secretKey) };
  }

  verifyProposal(proposal: Proposal): boolean {
    return this.signedBy(proposal.proposer, this.signed(proposal));
  }

  verifyVote(vote: Vote): boolean {
    if (vote.round === 0 || (vote.phase === 'precommit' && vote.value === SKIP)) return false;
    return this.signedBy(vote.voter, this.signed(vote));
  }

  verifyCertificate(certificate: Certificate): boolean {
    const { phase, round, ballots } = certificate;
    const needed = quorum(this.committee.members.length);
    return (
      ballots.length === needed &&
      new Set(ballots.map(({ voter }) => voter)).size === needed &&
      (phase === 'commit' || certifiedBlock(certificate) !== undefined) &&
      ballots.every((ballot) => this.verifyVote({ ...ballot, phase, round }))
    );
  }

  /** What Σ signs. */
  notarizationMessage(block: Hash): Uint8Array {
    return this.statement('notarization', block);
  }

  /** The form in which the staking contract takes evidence. */
  signed(item: Proposal | Vote): SignedStatement {
    const statement =
      'phase' in item
        ? this.statement(item.phase, item.value, item.round)
        : this.statement('proposal', proposalValue(item.offer));
    return { statement, signature: item.signature };
  }

  private signedBy(member: number, { statement, signature }: SignedStatement): boolean {
    const signer = this.committee.members[member];
    return signer !== undefined && verify(keccak256(statement), signature, signer.publicKey);
  }

  private statement(kind: Statement['kind'], value: Hash, round = 0): Uint8Array {
    const { epoch, chain, height } = this;
    const statement = { kind, epoch: epoch.number, chain, height, round, value };
    return statementBytes(this.genesisHash, statement);
  }
}
