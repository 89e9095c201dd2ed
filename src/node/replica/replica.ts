import { Engine } from '../../consensus/engine.js';
import { updateLedger } from '../../consensus/epoch/ledger-parts.js';
import type { Ledger } from '../../consensus/epoch/ledger.js';
import type { NodeKeys } from '../../consensus/epoch/node-keys.js';
import { Participant } from '../../consensus/epoch/participant.js';
import { SystemPool } from '../../consensus/epoch/system-pool.js';
import { SEAL_LAG } from '../../consensus/limits.js';
import { decodePayload, type Message } from '../../consensus/messages.js';
import { deliveryTransactions } from '../../consensus/seal/delivery.js';
import type { FullDelivery } from '../../consensus/seal/seal.js';
import type { Verdict } from '../../consensus/verdict.js';
import { DecodeError } from '../../encoding/codec.js';
import type { Address, Hash } from '../../encoding/hex.js';
import type { Outcome } from '../../execution/outcome.js';
import type { Topic, Transport } from '../../network/transport.js';
import { Allowance } from './allowance.js';
import { meetNeighbours } from './neighbours.js';
import type { ExecutedChain, Timers, UserPool, VoteLog } from './ports.js';
import { Postbox } from './postbox.js';
import { Relay } from './relay.js';
import { resume, type StoredHead } from './resume.js';
import { Sync } from './sync.js';

const HEARTBEAT_MS = 500;
/** Transactions that still wait are sent again at every so many heartbeats. */
const REPEAT_BEATS = 2;

/** Gossip does not say who wrote a message, so it carries only those that prove themselves. */
const GOSSIPED: Record<Topic, readonly Message['type'][]> = {
  transactions: ['transactions'],
  progress: ['decided', 'sealed'],
};

export interface ReplicaOptions {
  readonly genesisHash: Hash;
  readonly keys: NodeKeys;
  readonly stored: StoredHead;
  readonly chain: ExecutedChain;
  readonly pool: UserPool;
  readonly voteLog: VoteLog;
  readonly transport: Transport;
  readonly timers: Timers;
  /** A block is on disk, and the pool knows it. */
  readonly onBlock: (outcome: Outcome, ledger: Ledger) => void;
  /** The replica has stopped, because it cannot safely go on. */
  readonly onFault: (error: unknown) => void;
}

/** Runs the engine against a network, a disk, a clock and an executor. */
export class Replica {
  readonly engine: Engine;
  readonly sync: Sync;

  private readonly systemPool: SystemPool;
  private readonly relay: Relay;
  private readonly postbox: Postbox;
  private readonly allowance = new Allowance();
  private wake: { readonly atMs: number; readonly cancel: () => void } | undefined;
  private nextBeatMs = 0;
  private beats = 0;
  private stopped = false;

  constructor(private readonly options: ReplicaOptions) {
    const { genesisHash, keys, stored, chain, pool, voteLog, transport, timers } = options;
    this.systemPool = new SystemPool(genesisHash, stored.ledger);
    const pools = { transactions: pool, system: this.systemPool };
    const start = resume(chain, stored);
    this.engine = new Engine({ genesisHash, keys, pools, ...start, voteLog: voteLog.stored });
    this.relay = new Relay(pool, this.systemPool, new Participant(genesisHash, keys));
    this.postbox = new Postbox(keys.identity.address, voteLog, transport, (e) => this.fail(e));
    this.sync = new Sync(this.engine, chain, timers, (peer, message) => this.send(peer, message));
  }

  start(): void {
    const { transport, keys, stored } = this.options;
    transport.listen({
      onConnect: (peer) => this.guarded(() => this.send(peer, this.engine.status())),
      onPayload: (...received) => this.guarded(() => this.onPayload(...received)) ?? 'ignore',
    });
    meetNeighbours(transport, keys.identity.address, stored.ledger);
    this.relay.performDuties(stored.ledger);
    this.wakeSoon();
  }

  close(): void {
    this.stopped = true;
    this.wake?.cancel();
    this.postbox.close();
  }

  /** Sends out a transaction that a user has put into the pool, and wakes the chains. */
  spread(raw: Uint8Array): void {
    this.relay.spread(raw);
    this.wakeSoon();
  }

  private onPayload(from: Address, payload: Uint8Array, topic: Topic | undefined): Verdict {
    let messages: Message[];
    try {
      messages = decodePayload(payload);
    } catch (error) {
      if (error instanceof DecodeError) return 'reject';
      throw error;
    }
    const [first] = messages;
    if (topic && !(messages.length === 1 && first && GOSSIPED[topic].includes(first.type))) {
      return 'reject';
    }
    this.wakeSoon();
    let verdict: Verdict = 'ignore';
    for (const message of messages) {
      verdict = this.onMessage(from, message);
      if (verdict === 'reject') break;
    }
    return verdict;
  }

  private onMessage(from: Address, message: Message): Verdict {
    if (!this.allowance.admits(from, message, this.options.timers.now().steadyMs)) return 'ignore';
    switch (message.type) {
      case 'transactions':
        return this.relay.onTransactions(message);
      case 'wantDeliveries':
        return this.sync.onRequest(from, message);
      case 'deliveries':
        return this.sync.onReply(from, message);
      case 'status':
        this.sync.onStatus(from, message);
        return this.engine.receive(from, message);
      default:
        return this.engine.receive(from, message);
    }
  }

  private onOutcome(outcome: Outcome): void {
    const { pool, transport, keys, onBlock } = this.options;
    const { number, hash, backlog, ledgerChanges } = outcome;
    const before = this.engine.head;
    const ledger = updateLedger(before.ledger, ledgerChanges);
    const hashes = [...before.hashes, hash].slice(-SEAL_LAG);
    pool.applyOutcome(outcome);
    this.systemPool.setLedger(ledger);
    this.engine.executed({ number, hashes, ledger, backlog });
    if (ledger.epoch !== before.ledger.epoch || ledger.next !== before.ledger.next) {
      meetNeighbours(transport, keys.identity.address, ledger);
    }
    if (!this.sync.isCatchingUp) this.relay.performDuties(ledger);
    onBlock(outcome, ledger);
    this.wakeSoon();
  }

  /** Everything that the inputs since the last turn have made due. */
  private turn(): void {
    const now = this.options.timers.now();
    this.wake = undefined;
    this.sync.feed();
    const { writes, messages, deliveries, evidence, wakeAtMs } = this.engine.step(now);
    for (const delivery of deliveries) this.execute(delivery);
    for (const proof of evidence) this.relay.accuse(proof);
    if (now.steadyMs >= this.nextBeatMs) this.beat(now.steadyMs);
    this.sync.request();

    const route = { type: 'notaries', epoch: this.engine.head.ledger.epoch } as const;
    this.postbox.post(this.relay.drain().map((message) => ({ route, message })));
    this.postbox.post(messages, writes);
    this.wakeAt(Math.min(wakeAtMs, this.nextBeatMs));
  }

  private beat(nowMs: number): void {
    const peers = this.options.transport.peers();
    const message = this.engine.status();
    this.postbox.post(peers.map((peer) => ({ route: { type: 'peer', peer }, message })));
    this.sync.keepOnly(peers);
    if (++this.beats % REPEAT_BEATS === 0) this.relay.repeat();
    this.nextBeatMs = nowMs + HEARTBEAT_MS;
  }

  private execute(full: FullDelivery): void {
    const { chain, pool } = this.options;
    const senders = deliveryTransactions(full.delivery).map((hash) => pool.senderOf(hash));
    chain.execute({ ...full, senders }).then(
      (outcome) => this.guarded(() => this.onOutcome(outcome)),
      (error: unknown) => this.fail(error),
    );
  }

  private send(peer: Address, message: Message): void {
    this.postbox.post([{ route: { type: 'peer', peer }, message }]);
  }

  private wakeSoon(): void {
    this.wakeAt(-Infinity);
  }

  private wakeAt(atMs: number): void {
    if (this.stopped || (this.wake && this.wake.atMs <= atMs)) return;
    const { timers } = this.options;
    const delayMs = Math.max(0, atMs - timers.now().steadyMs);
    this.wake?.cancel();
    this.wake = { atMs, cancel: timers.after(delayMs, () => this.guarded(() => this.turn())) };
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
