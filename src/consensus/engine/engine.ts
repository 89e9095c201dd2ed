/**
 * The whole consensus of one node, with no socket, disk or clock of its own. Messages, executed
 * blocks and the time go in; what to store, send and execute comes out of `step`.
 */
import type { Address, Hash } from '../../encoding/hex.js';
import { Allowances, type Fates } from '../host/allowances.js';
import { Attendance } from '../host/attendance.js';
import { Bodies } from '../host/bodies.js';
import { Clock, type Instant } from '../host/clock.js';
import type { Context, Pools } from '../host/context.js';
import { Outbox, type Effects } from '../host/outbox.js';
import { VoteLog } from '../host/vote-log.js';
import { VotingRecord } from '../host/voting-record.js';
import type { LatticeBlock } from '../model/block.js';
import type { Delivery } from '../model/delivery.js';
import type { ConsensusMessage, Message, MessageOf, Request } from '../model/messages.js';
import type { NodeKeys } from '../model/node-keys.js';
import type { FullDelivery, SealedDelivery } from '../model/seal.js';
import type { Reception, Verdict } from '../model/verdict.js';
import { EarlyMessages } from './early-messages.js';
import { EpochSession } from './epoch-session.js';
import type { Head } from './execution-feed.js';

/** Sealed deliveries are taken from peers up to so many blocks past the executed head. */
const MAX_ADOPTED_AHEAD = 64;

export interface EngineOptions {
  readonly genesisHash: Hash;
  readonly keys: NodeKeys;
  readonly pools: Pools;
  readonly head: Head;
  /** The head epoch's latest deliveries, oldest first, from far enough back to cover every chain. */
  readonly recent: readonly Delivery[];
  readonly storedVotes: Iterable<readonly [string, Uint8Array]>;
}

export class Engine {
  readonly record = new VotingRecord();
  private readonly context: Context;
  private readonly early = new EarlyMessages();
  private session: EpochSession;
  private maySign = true;

  constructor({ genesisHash, keys, pools, head, recent, storedVotes }: EngineOptions) {
    const clock = new Clock();
    const outbox = new Outbox();
    const voteLog = new VoteLog(storedVotes, outbox);
    this.context = {
      genesisHash,
      keys,
      pools,
      clock,
      outbox,
      voteLog,
      bodies: new Bodies([pools.transactions, pools.system], outbox, clock),
      attendance: new Attendance(),
      allowances: new Allowances(voteLog),
      record: this.record,
    };
    this.session = new EpochSession(this.context, head, recent);
    this.early.admit(head.ledger);
  }

  get head(): Head {
    return this.session.feed.head;
  }

  /** The last delivery that has come out for execution. */
  get handedNumber(): number {
    return this.session.feed.handedNumber;
  }

  /** Decided on their chains, and not yet part of an executed block. */
  unexecutedBlocks(): LatticeBlock[] {
    return this.session.unexecutedBlocks();
  }

  /** What peers must hear now and then, so that they can send what this node has missed. */
  status(): MessageOf<'status'> {
    return { type: 'status', head: this.head.number, needs: this.session.exchange.needs() };
  }

  /** Of this epoch or the next. */
  isOnCommittee(node: Address): boolean {
    return this.early.senders.has(node);
  }

  /**
   * While it is off, the engine signs no proposal, vote or share, and follows the chain as a node
   * without a seat does. It resumes from the vote log, as after a restart.
   */
  setSigning(on: boolean): void {
    this.maySign = on;
  }

  answer(request: Request): Message[] {
    if (request.type === 'wantBodies') return this.context.bodies.answer(request);
    return this.session.exchange.answer(request.needs);
  }

  receive(from: Address, message: ConsensusMessage): Verdict {
    const reception = this.handle(from, message);
    if (reception !== 'early') return reception;
    this.early.keep(from, message);
    return 'ignore';
  }

  /** Takes a delivery from sync. `early` means: offer it again when execution has moved on. */
  adopt({ delivery, seal, bodies }: FullDelivery): Reception {
    const reception = this.adoptSealed({ delivery, seal });
    const { session } = this;
    if (reception === 'early' || reception === 'reject') return reception;
    const known = session.sealedDelivery(delivery.number);
    // One that claims a past epoch has had no seal checked.
    if (!known) return delivery.number > this.handedNumber ? 'reject' : 'ignore';
    let offset = 0;
    const isWhole = known.blocks.every((block) => {
      const own = bodies.slice(offset, (offset += block.transactions.length));
      return this.context.bodies.hold(session.epoch, block, own);
    });
    return isWhole ? 'accept' : 'reject';
  }

  executed(head: Head, fates: Fates): void {
    const before = this.head.ledger;
    this.session.executed(head, fates);
    const { epoch, next } = head.ledger;
    if (epoch.number !== before.epoch.number) {
      this.session = new EpochSession(this.context, head, []);
      this.context.attendance.keepOnly(epoch.committees.flatMap(({ members }) => members));
    }
    if (epoch !== before.epoch || next !== before.next) this.early.admit(head.ledger);
  }

  /** Does all that is due. Call it after any input, and again by `wakeAtMs` on the steady clock. */
  step(now: Instant): Effects & { wakeAtMs: number } {
    const { clock, outbox } = this.context;
    do {
      clock.set(now);
      this.early.replay((from, message) => this.handle(from, message));
    } while (this.session.step(this.maySign));
    return { ...outbox.drain(), wakeAtMs: clock.wakeAtMs };
  }

  private handle(from: Address, message: ConsensusMessage): Reception {
    const { session, context } = this;
    switch (message.type) {
      case 'proposal':
      case 'vote':
      case 'certificate':
      case 'wantProposal':
      case 'notarizationShare':
        return this.unlessCurrent(message.slot.epoch) ?? session.toNotary(from, message);
      case 'decided':
        return this.unlessCurrent(message.block.epoch) ?? session.exchange.onDecided(message);
      case 'sealShare':
        return this.unlessCurrent(message.epoch) ?? session.sealer.onShare(from, message);
      case 'sealed':
        return this.adoptSealed(message.sealed);
      case 'bodies':
        context.bodies.onBodies(message);
        return 'ignore';
    }
  }

  private adoptSealed(sealed: SealedDelivery): Reception {
    const { epoch, number } = sealed.delivery;
    if (number > this.head.number + MAX_ADOPTED_AHEAD) return 'early';
    return this.unlessCurrent(epoch) ?? this.session.sealer.adopt(sealed);
  }

  private unlessCurrent(epoch: number): Reception | undefined {
    const current = this.session.epoch.number;
    if (epoch === current) return undefined;
    return epoch < current ? 'ignore' : 'early';
  }
}
