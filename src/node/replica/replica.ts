import { Engine } from '../../consensus/engine/engine.js';
import { updateLedger } from '../../consensus/epoch/ledger-parts.js';
import { Participant } from '../../consensus/epoch/participant.js';
import { participationOf } from '../../consensus/epoch/roster.js';
import { SystemPool } from '../../consensus/epoch/system-pool.js';
import { deliveryTransactions, type Delivery } from '../../consensus/model/delivery.js';
import { SEAL_LAG } from '../../consensus/model/limits.js';
import type { Message } from '../../consensus/model/messages.js';
import type { NodeKeys } from '../../consensus/model/node-keys.js';
import type { FullDelivery } from '../../consensus/model/seal.js';
import type { Verdict } from '../../consensus/model/verdict.js';
import type { Address, Hash } from '../../encoding/hex.js';
import type { Outcome } from '../../execution/outcome.js';
import { MAX_GOSSIP_BYTES, type Transport } from '../../network/transport.js';
import { Alarm } from './alarm.js';
import { Inbox } from './inbox.js';
import { MessageSender } from './message-sender.js';
import { meetNeighbours } from './neighbours.js';
import {
  RUN_KEY,
  type ExecutedChain,
  type KnownSeals,
  type Timers,
  type UserPool,
  type VoteLogStore,
} from './ports.js';
import { Relay } from './relay.js';
import { resume, type StoredHead } from './resume.js';
import { Sync } from './sync.js';
import { REPLY_BYTES_PER_MS, Throttle, type Standing } from './throttle.js';

const HEARTBEAT_MS = 500;
/** Transactions that still wait are sent again at every so many heartbeats. */
const REPEAT_BEATS = 2;

/** A node with more than this to execute is catching up, and what it owes is long out of date. */
const CATCHING_UP_BLOCKS = 32;
/** Only a reply to sync has reason to be larger. */
const MAX_UNASKED_BYTES = MAX_GOSSIP_BYTES;

export interface ReplicaOptions {
  readonly genesisHash: Hash;
  readonly keys: NodeKeys;
  readonly stored: StoredHead;
  readonly chain: ExecutedChain;
  readonly pool: UserPool;
  readonly voteLog: VoteLogStore;
  readonly transport: Transport;
  readonly trueSeals?: KnownSeals | undefined;
  readonly timers: Timers;
  /** A block is on disk, and the pool knows it. */
  readonly onBlock: (outcome: Outcome, delivery: Delivery) => void;
  /** The replica has stopped, because it cannot safely go on. */
  readonly onFault: (error: unknown) => void;
}

/** Runs the engine against a network, a disk, a clock and an executor. */
export class Replica {
  readonly engine: Engine;
  readonly sync: Sync;

  private readonly systemPool: SystemPool;
  private readonly relay: Relay;
  private readonly inbox: Inbox;
  private readonly sender: MessageSender;
  private readonly throttle = new Throttle((peer) => this.standingOf(peer));
  private readonly alarm: Alarm;
  private nextBeatMs = 0;
  private beats = 0;
  private maySign = true;
  private stopped = false;

  constructor(private readonly options: ReplicaOptions) {
    const { genesisHash, keys, stored, chain, pool, voteLog, transport, timers } = options;
    this.systemPool = new SystemPool(genesisHash, stored.ledger);
    const pools = { transactions: pool, system: this.systemPool };
    const start = resume(chain, stored);
    const storedVotes = [...voteLog.stored].filter(([key]) => key !== RUN_KEY);
    this.engine = new Engine({ genesisHash, keys, pools, ...start, storedVotes });
    this.relay = new Relay(pool, this.systemPool, new Participant(genesisHash, keys));
    this.sender = new MessageSender(keys.identity.address, voteLog, transport, (e) => this.fail(e));
    this.alarm = new Alarm(timers, () => this.guarded(() => this.turn()));
    this.inbox = new Inbox(timers, this.throttle, (from, message) => {
      this.alarm.ringSoon();
      return this.guarded(() => this.onMessage(from, message)) ?? 'ignore';
    });
    this.sync = new Sync(
      this.engine,
      chain,
      timers,
      (peer, message) => this.send(peer, message),
      options.trueSeals,
    );
  }

  start(): void {
    const { transport, keys, stored } = this.options;
    transport.listen({
      onConnect: (peer) => this.guarded(() => this.send(peer, this.engine.status())),
      onPayload: (from, payload, topic) => {
        const isAsked = this.sync.sources.get(from)?.owes !== undefined;
        if (payload.length > MAX_UNASKED_BYTES && !isAsked) return 'ignore';
        return this.inbox.receive(from, payload, topic);
      },
    });
    meetNeighbours(transport, keys.identity.address, stored.ledger);
    this.performDuties();
    this.alarm.ringSoon();
  }

  close(): void {
    this.stopped = true;
    this.alarm.cancel();
    this.inbox.keepOnly([]);
    this.sender.close();
  }

  /** While it is off, the node follows the chain and signs nothing. It is on to begin with. */
  setSigning(on: boolean): void {
    this.maySign = on;
    this.engine.setSigning(on);
    if (!on) return;
    this.performDuties();
    this.alarm.ringSoon();
  }

  /** Sends out a transaction that a user has put into the pool, and wakes the chains. */
  spread(raw: Uint8Array): void {
    this.relay.spread(raw);
    this.alarm.ringSoon();
  }

  private onMessage(from: Address, message: Message): Verdict {
    switch (message.type) {
      case 'transactions':
        return this.relay.onTransactions(message);
      case 'deliveries':
        return this.sync.onReply(from, message);
      case 'wantDeliveries':
        return this.reply(from, [this.sync.answer(message)]);
      case 'wantBodies':
        return this.reply(from, this.engine.answer(message));
      case 'status':
        this.sync.sources.noteHead(from, message.head, this.options.timers.now().steadyMs);
        return this.reply(from, this.engine.answer(message));
      default:
        return this.sync.isBelowCheckpoint ? 'ignore' : this.engine.receive(from, message);
    }
  }

  private reply(peer: Address, messages: readonly Message[]): Verdict {
    const spentMs = this.send(peer, ...messages) / REPLY_BYTES_PER_MS;
    this.throttle.charge(peer, spentMs, this.options.timers.now().steadyMs);
    return 'ignore';
  }

  private standingOf(peer: Address): Standing {
    if (this.engine.isOnCommittee(peer)) return 'member';
    return participationOf(this.engine.head.ledger, peer) ? 'staker' : 'stranger';
  }

  private onOutcome(outcome: Outcome, delivery: Delivery): void {
    const { pool, transport, keys, onBlock } = this.options;
    const { number, hash, backlog, congested, ledgerChanges } = outcome;
    const before = this.engine.head;
    const ledger = updateLedger(before.ledger, ledgerChanges);
    const hashes = [...before.hashes, hash].slice(-SEAL_LAG);
    pool.applyOutcome(outcome);
    this.systemPool.setLedger(ledger);
    const lost = [...outcome.dropped.map((each) => each.hash), ...outcome.released];
    const head = { number, hashes, ledger, backlog, congested };
    this.engine.executed(head, { useful: outcome.executed, lost });
    if (ledger.epoch !== before.ledger.epoch || ledger.next !== before.ledger.next) {
      meetNeighbours(transport, keys.identity.address, ledger);
    }
    this.performDuties();
    onBlock(outcome, delivery);
    this.alarm.ringSoon();
  }

  private performDuties(): void {
    const { handedNumber, head } = this.engine;
    const isCatchingUp = handedNumber - head.number > CATCHING_UP_BLOCKS;
    if (this.maySign && !isCatchingUp) this.relay.performDuties(head.ledger);
  }

  /** Everything that the inputs since the last turn have made due. */
  private turn(): void {
    const now = this.options.timers.now();
    this.sync.feed();
    const { writes, messages, deliveries, evidence, wakeAtMs } = this.engine.step(now);
    for (const delivery of deliveries) this.execute(delivery);
    for (const proof of evidence) this.relay.accuse(proof);
    if (now.steadyMs >= this.nextBeatMs) this.beat(now.steadyMs);
    this.sync.request();

    const route = { type: 'notaries', epoch: this.engine.head.ledger.epoch } as const;
    this.sender.post(this.relay.drain().map((message) => ({ route, message })));
    this.sender.post(messages, writes);
    this.alarm.ringBy(Math.min(wakeAtMs, this.nextBeatMs));
  }

  private beat(nowMs: number): void {
    const peers = this.options.transport.peers();
    const message = this.engine.status();
    this.sender.post(peers.map((peer) => ({ route: { type: 'peer', peer }, message })));
    this.sync.sources.keepOnly(peers);
    this.inbox.keepOnly(peers);
    if (++this.beats % REPEAT_BEATS === 0) this.relay.repeat();
    this.nextBeatMs = nowMs + HEARTBEAT_MS;
  }

  private execute(full: FullDelivery): void {
    const { chain, pool } = this.options;
    const senders = deliveryTransactions(full.delivery).map((hash) => pool.senderOf(hash));
    chain.execute({ ...full, senders }).then(
      (outcome) => this.guarded(() => this.onOutcome(outcome, full.delivery)),
      (error: unknown) => this.fail(error),
    );
  }

  private send(peer: Address, ...messages: Message[]): number {
    return this.sender.post(
      messages.map((message) => ({ route: { type: 'peer', peer }, message })),
    );
  }

  /** No input is meant to throw, so one that does leaves the state in doubt, and stops the node. */
  private guarded<T>(action: () => T): T | undefined {
    try {
      return this.stopped ? undefined : action();
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  private fail(error: unknown): void {
    if (this.stopped) return;
    this.close();
    this.options.onFault(error);
  }
}
