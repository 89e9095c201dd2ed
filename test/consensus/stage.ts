import { recoverShare } from '../../src/consensus/dkg/transcript.js';
import { Allowances } from '../../src/consensus/host/allowances.js';
import { Attendance } from '../../src/consensus/host/attendance.js';
import { Bodies } from '../../src/consensus/host/bodies.js';
import { Clock } from '../../src/consensus/host/clock.js';
import { Outbox } from '../../src/consensus/host/outbox.js';
import { VoteLog } from '../../src/consensus/host/vote-log.js';
import { VotingRecord } from '../../src/consensus/host/voting-record.js';
import { Lattice } from '../../src/consensus/lattice/lattice.js';
import { createBlock } from '../../src/consensus/model/block.js';
import { sealMessage } from '../../src/consensus/model/seal.js';
import { Signatures } from '../../src/consensus/model/signatures.js';
import { keccakHex } from '../../src/crypto/hash.js';
import { combineShares, signShare } from '../../src/crypto/threshold.js';
import { World } from '../sim/world.js';

export const hashOf = (name: string) => keccakHex(Buffer.from(name));

const casts = new Map<string, unknown>();

/** Validators that sit on every committee, with all their keys. */
function castFor({ nodes: count = 4, ...config }) {
  const { genesisHash, nodes, checks } = new World({ nodes: count, config });
  const [epoch] = checks.epochs;
  const [committee] = epoch.committees;
  const members = committee.members.map(({ address }, index) => {
    const { keys } = nodes.find((node) => node.endpoint.address === address);
    return { index, address, keys, keyShare: recoverShare(committee, keys) };
  });
  return { genesisHash, epoch, committee, members, ledger: nodes[0].chain.ledger };
}

/** All that one stage of consensus needs around it, at member 0. A test plays everybody else. */
export class Stage {
  readonly genesisHash;
  readonly epoch;
  readonly committee;
  readonly members;
  readonly ledger;
  readonly context;
  readonly lattice: Lattice;
  /** What the pool holds. */
  readonly known = new Map();

  constructor(config = {}, storedVotes = []) {
    const shape = { protocolVersion: 2, chains: 1, ...config };
    const key = JSON.stringify(shape);
    if (!casts.has(key)) casts.set(key, castFor(shape));
    const { genesisHash, epoch, committee, members, ledger } = casts.get(key);
    Object.assign(this, { genesisHash, epoch, committee, members, ledger });

    const idle = { get() {}, hasWork: () => false, select: () => [], markOrdered() {} };
    const pools = { transactions: { ...idle, get: (hash) => this.known.get(hash) }, system: idle };
    const [clock, outbox] = [new Clock(), new Outbox()];
    const voteLog = new VoteLog(storedVotes, outbox);
    this.lattice = new Lattice(epoch);
    this.context = {
      ...{ genesisHash, keys: members[0].keys, pools, clock, outbox, voteLog },
      bodies: new Bodies([pools.transactions], outbox, clock),
      attendance: new Attendance(),
      allowances: new Allowances(voteLog),
      record: new VotingRecord(),
    };
  }

  at(steadyMs: number): this {
    this.context.clock.set({ steadyMs, wallMs: this.ledger.startMs + steadyMs });
    return this;
  }

  sent(type: string) {
    const messages = this.context.outbox.effects.messages.map(({ message }) => message);
    return messages.filter((message) => message.type === type);
  }

  /** What the vote log's disk holds. */
  get stored() {
    const { writes } = this.context.outbox.effects;
    return [...new Map(writes.map(({ key, value }) => [key, value]))].filter(([, value]) => value);
  }

  signatures({ chain = 0, height = 0 } = {}): Signatures {
    return new Signatures(this.genesisHash, this.epoch, chain, height);
  }

  /** A chain's next block, proposed by member 1. */
  block(changes = {}) {
    const empty = this.lattice.emptyBlock(changes.chain ?? 0);
    return createBlock({ ...empty, proposer: this.members[1].address, ...changes });
  }

  /** Puts a chain's next block into the lattice. */
  decide(changes = {}, prove = (block) => this.commits(block)) {
    const block = this.block(changes);
    const entry = { block, proof: prove(block), enteredAtMs: this.context.clock.steadyMs };
    this.lattice.add(entry);
    return entry;
  }

  proposal(block, member = 1) {
    const { keys } = this.members[member];
    const signatures = this.signatures(block);
    const proposal = signatures.propose(keys, member, {
      block,
      ticket: signatures.drawTicket(keys),
    });
    return { type: 'proposal', slot: block, proposal };
  }

  vote(slot, member: number, phase, value, round = 1) {
    return this.signatures(slot).vote(this.members[member].keys, member, phase, round, value);
  }

  certificate(block, phase, round = 1) {
    const ballots = [1, 2, 3].map((member) => this.vote(block, member, phase, block.hash, round));
    return { phase, round, ballots };
  }

  commits(block) {
    return { type: 'commits', certificate: this.certificate(block, 'commit') };
  }

  notarization(block) {
    const signature = this.groupSignature(this.signatures(block).notarizationMessage(block.hash));
    return { type: 'notarization', signature };
  }

  share(member: number, message: Uint8Array): Uint8Array {
    return signShare(this.members[member].keyShare, message);
  }

  groupSignature(message: Uint8Array): Uint8Array {
    return combineShares(new Map([1, 2].map((member) => [member, this.share(member, message)])));
  }

  /** A sealed delivery of one block, as ordering makes it on one chain. */
  sealed(block, changes = {}) {
    const timestampsMs = [Math.max(block.timestampMs, this.ledger.startMs)];
    const delivery = {
      ...{ number: block.height + 1, epoch: 0, blocks: [block], timestampsMs, flushed: false },
      ...changes,
    };
    const claims = { anchor: this.genesisHash, nextKey: undefined };
    const signature = this.groupSignature(sealMessage(this.genesisHash, delivery, claims));
    return { delivery, seal: { ...claims, signature } };
  }
}
