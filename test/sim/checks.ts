import assert from 'node:assert/strict';
import { chainOf } from '../../src/consensus/host/mempool.js';
import type { LatticeBlock } from '../../src/consensus/model/block.js';
import { crsSetOf, notarySetOf, type Epoch } from '../../src/consensus/model/epoch.js';
import { MAX_CLOCK_LEAD_MS } from '../../src/consensus/model/limits.js';
import { type Message } from '../../src/consensus/model/messages.js';
import { proposalValue } from '../../src/consensus/model/proposal.js';
import { quorum } from '../../src/consensus/model/quorum.js';
import { sealMessage, type FullDelivery } from '../../src/consensus/model/seal.js';
import { verifyShare } from '../../src/crypto/threshold.js';
import type { Address, Hash } from '../../src/encoding/hex.js';
import type { Outcome } from '../../src/execution/outcome.js';
import { messagesIn } from '../support/payloads.js';
import { ElectionChecks } from './election-checks.js';
import type { SimulatedNode } from './node.js';
import { GENESIS_TIME_MS, type World } from './world.js';

/** What must hold at every moment of a run, whatever its faults. */
export class Checks {
  failure: Error | undefined;
  readonly epochs: Epoch[];
  /** The one compaction chain, as the first honest node to execute each block saw it. */
  readonly chain: { hash: Hash; full: FullDelivery; atMs: number }[] = [];
  readonly latticeBlocks = new Map<Hash, LatticeBlock>();

  /** When each block had all but one of the commits that decide it. */
  private readonly decidedAt = new Map<Hash, number>();
  private readonly signed = new Map<string, Hash>();
  private readonly committers = new Map<string, Set<number>>();
  private readonly firstShares = new Map<number, { sequence; signer: Address; share }>();
  private readonly elections: ElectionChecks;
  private sequence = 0;
  private timeMs = GENESIS_TIME_MS;

  constructor(
    private readonly world: World,
    genesis: Epoch,
  ) {
    this.epochs = [genesis];
    this.elections = new ElectionChecks(world);
  }

  fail(problem: string): void {
    this.failure ??= new Error(problem);
  }

  onMessages(node: SimulatedNode, messages: readonly Message[]): void {
    const { epoch } = node.chain.ledger;
    this.epochs[epoch.number] ??= epoch;
    this.guard(() => messages.forEach((message) => this.observe(node, message)));
  }

  onBlock(node: SimulatedNode, { number, hash }: Outcome): void {
    if (node.behaviour) return;
    const { epoch } = node.chain.ledger;
    this.epochs[epoch.number] ??= epoch;
    this.guard(() => {
      const { full } = node.chain.blocks[number];
      if (!this.chain[number]) {
        this.inspect(full);
        if (this.world.setup.checksElections) this.elections.inspect(node.chain.ledger);
      }
      this.chain[number] ??= { hash, full, atMs: this.world.scheduler.nowMs };
      assert.equal(hash, this.chain[number].hash, `fork at block ${number}`);
    });
  }

  onFault(node: SimulatedNode, error: unknown): void {
    if (!node.behaviour) this.failure ??= error as Error;
  }

  onRejection(from: SimulatedNode, to: SimulatedNode, payload: Uint8Array): void {
    if (from.behaviour || to.behaviour) return;
    const types = messagesIn(payload).map(({ type }) => type);
    this.fail(`an honest node's payload was rejected: ${types.join(', ')}`);
  }

  /** The first round in which a quorum's commits for a block were sent. */
  roundOf(hash: Hash): number {
    const { epoch, chain } = this.latticeBlocks.get(hash);
    const needed = quorum(notarySetOf(this.epochs[epoch], chain).members.length);
    const rounds = Array.from({ length: 100 }, (_, round) =>
      this.committers.get(`${hash} ${round}`),
    );
    return rounds.findIndex((voters) => voters?.size >= needed);
  }

  private observe(node: SimulatedNode, message: Message): void {
    this.sequence++;
    if (message.type === 'proposal') {
      const { proposer, offer } = message.proposal;
      this.noteSigned(message.slot, proposer, 'proposal', proposalValue(offer));
    } else if (message.type === 'vote') {
      const { voter, phase, round, value } = message.vote;
      this.noteSigned(message.slot, voter, `${phase} ${round}`, value);
      if (phase === 'commit') this.noteCommit(message.slot, message.vote);
    } else if (message.type === 'sealShare' && !node.behaviour) {
      const first = {
        sequence: this.sequence,
        signer: node.endpoint.address,
        share: message.share,
      };
      if (!this.firstShares.has(message.number)) this.firstShares.set(message.number, first);
    }
  }

  private noteSigned({ epoch, chain, height }, member: number, what: string, value: Hash): void {
    const { address } = notarySetOf(this.epochs[epoch], chain).members[member];
    if (this.world.nodeAt(address).behaviour) return;
    const key = `${what} of member ${member} at ${epoch}/${chain}/${height}`;
    assert.equal(this.signed.get(key) ?? value, value, `an honest node signed twice: ${key}`);
    this.signed.set(key, value);
  }

  /** A node can count its own commit from its vote log, where the network has never seen it. */
  private noteCommit({ epoch, chain }, { voter, round, value }): void {
    const voters = this.committers.get(`${value} ${round}`) ?? new Set();
    this.committers.set(`${value} ${round}`, voters.add(voter));
    const needed = quorum(notarySetOf(this.epochs[epoch], chain).members.length) - 1;
    if (voters.size >= needed && !this.decidedAt.has(value))
      this.decidedAt.set(value, this.sequence);
  }

  private inspect(full: FullDelivery): void {
    const { blocks, timestampsMs, epoch } = full.delivery;
    const { nodes, scheduler } = this.world;
    const fastestMs = GENESIS_TIME_MS + scheduler.nowMs + Math.max(...nodes.map((n) => n.skewMs));
    for (const timeMs of timestampsMs) {
      assert(timeMs >= this.timeMs, 'consensus time went back');
      assert(timeMs <= fastestMs + MAX_CLOCK_LEAD_MS, 'consensus time ran too far ahead');
      this.timeMs = timeMs;
    }
    for (const block of blocks) {
      const { chains } = this.epochs[epoch].config;
      const isRouted = block.transactions.every((hash) => chainOf(hash, chains) === block.chain);
      assert(isRouted, 'a transaction is on the wrong chain');
      assert(block.timestampMs <= fastestMs + MAX_CLOCK_LEAD_MS, 'a block is from the future');
      const earlier = [
        ...block.acks.map(({ hash }) => hash),
        ...(block.height ? [block.parent] : []),
      ];
      assert(
        earlier.every((hash) => this.latticeBlocks.has(hash)),
        'a block came before its past',
      );
      assert(!this.latticeBlocks.has(block.hash), 'a block was delivered twice');
      this.latticeBlocks.set(block.hash, block);
    }
    this.inspectSeal(full);
  }

  /** The first honest share was on the final order, and left only after its blocks were decided. */
  private inspectSeal({ delivery, seal }: FullDelivery): void {
    const { members, verificationKeys } = crsSetOf(this.epochs[delivery.epoch]);
    const first = this.firstShares.get(delivery.number);
    if (!first || members.length < 4) return;
    for (const { hash } of delivery.blocks) {
      const isDecided = this.decidedAt.get(hash) < first.sequence;
      assert(isDecided, `a share of seal ${delivery.number} left before its order was fixed`);
    }
    const key = verificationKeys[members.findIndex(({ address }) => address === first.signer)];
    const message = sealMessage(this.world.genesisHash, delivery, seal);
    assert(verifyShare(key, message, first.share), `seal ${delivery.number} had two forms`);
  }

  private guard(check: () => void): void {
    try {
      check();
    } catch (error) {
      this.failure ??= error;
    }
  }
}
