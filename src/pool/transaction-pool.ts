/**
 * Holds each transaction from its admission until it is executed or can never be. Being ordered
 * does not remove one: the carry-over queue may let it go, and it is then proposed again.
 */
import { EventEmitter } from 'node:events';
import {
  fill,
  type NextTransaction,
  type Room,
  type UserMempool,
} from '../consensus/host/mempool.js';
import type { Verdict } from '../consensus/model/verdict.js';
import { keccakHex } from '../crypto/hash.js';
import type { Address, Hash } from '../encoding/hex.js';
import { decodeTransaction } from '../transaction/decode.js';
import { TransactionError, type CheckedTransaction } from '../transaction/transaction.js';
import { RecentMap } from '../util/recent-map.js';
import { DROP_REASONS, POOL_LIMITS, type PoolLimits } from './limits.js';
import { PoolContents, type PoolChain, type PoolOutcome } from './pool-contents.js';
import type { SenderRecovery } from './recovery/sender-recovery.js';
import type { SenderQueue } from './sender-queue.js';

export type { PoolChain, PoolOutcome };

export interface PoolOptions {
  readonly chainId: bigint | number;
  readonly chain: PoolChain;
  /** Of the next block. */
  readonly baseFee: bigint;
  /** The base fee never falls below this, so a lower fee cap is refused instead of held. */
  readonly minBaseFee: bigint;
  /** Whether users may submit transactions without a chain id. Gossip may always carry them. */
  readonly allowUnprotected: boolean;
  readonly limits?: PoolLimits;
  readonly recovery?: SenderRecovery | undefined;
}

export type TransactionStatus =
  | { readonly status: 'unknown' | 'pending' | 'ordered' | 'executed' }
  | { readonly status: 'dropped'; readonly reason: string };

/** As `txpool_content` has them: `queued` are those behind a nonce gap. */
export interface SenderContent {
  readonly pending: readonly CheckedTransaction[];
  readonly queued: readonly CheckedTransaction[];
}

interface PoolEvents {
  admitted: [transaction: CheckedTransaction];
  /** There is no reason when it left because it was executed. */
  removed: [hash: Hash, reason: string | undefined];
}

export class TransactionPool extends EventEmitter<PoolEvents> implements UserMempool {
  private readonly contents: PoolContents;
  private readonly dropReasons = new RecentMap<Hash, string>(DROP_REASONS);
  /** The round of `waiting` that last saw or returned each transaction. */
  private readonly seenInRound = new WeakMap<CheckedTransaction, number>();
  private round = 0;

  constructor(private readonly options: PoolOptions) {
    super();
    const { chain, baseFee, limits = POOL_LIMITS } = options;
    this.contents = new PoolContents(chain, limits, baseFee, (hash, reason) => {
      if (reason !== undefined) this.noteDropped(hash, reason);
      this.emit('removed', hash, reason);
    });
  }

  get size(): number {
    return this.contents.size;
  }

  /** Says which transactions are about to be added, in order. Call the result when they have been. */
  expect(raws: readonly Uint8Array[]): () => void {
    const { recovery } = this.options;
    if (!recovery?.isWorthwhile(raws.length)) return () => undefined;
    const hashed = raws.map((raw) => [keccakHex(raw), raw] as const);
    return recovery.expect(new Map(hashed.filter(([hash]) => this.find(hash) === undefined)));
  }

  /** From a user. A refusal is a TransactionError. */
  add(raw: Uint8Array): CheckedTransaction {
    const hash = keccakHex(raw);
    if (this.find(hash) !== undefined) throw new TransactionError('already known');
    const transaction = this.decode(hash, raw);
    if (transaction.chainId === undefined && !this.options.allowUnprotected) {
      throw new TransactionError('only replay-protected (EIP-155) transactions allowed over RPC');
    }
    const refusal = this.admit(transaction);
    if (refusal !== undefined) throw new TransactionError(refusal);
    return transaction;
  }

  /** From a peer, whose head may differ from ours: only what no state allows is its fault. */
  addGossip(raw: Uint8Array): Verdict {
    const hash = keccakHex(raw);
    if (this.find(hash) !== undefined) return 'ignore';
    try {
      return this.admit(this.decode(hash, raw)) === undefined ? 'accept' : 'ignore';
    } catch (error) {
      if (error instanceof TransactionError) return 'reject';
      throw error;
    }
  }

  find(hash: Hash): CheckedTransaction | undefined {
    return this.contents.find(hash);
  }

  get(hash: Hash): Uint8Array | undefined {
    return this.find(hash)?.raw;
  }

  senderOf(hash: Hash): Address | undefined {
    return this.find(hash)?.sender;
  }

  hasWork(chain: number, chains: number): boolean {
    return this.contents.ready.hasAny(chain, chains);
  }

  select(chain: number, chains: number, room: Room): Hash[] {
    return fill(this.contents.ready.of(chain, chains), room).map(({ hash }) => hash);
  }

  *nextOfEachSender(chain: number, chains: number): Generator<NextTransaction> {
    for (const each of this.contents.ready.of(chain, chains)) {
      if (this.contents.queueOf(each.sender)?.transactions[0] !== each) continue;
      const { hash, raw, gasLimit } = each;
      yield { hash, raw, gasLimit, wasReleased: this.contents.backoff.wasReleased(each) };
    }
  }

  /** After a restart, give it the carry-over queue too. */
  markOrdered(hashes: readonly Hash[]): void {
    this.contents.markOrdered(hashes);
  }

  applyOutcome(outcome: PoolOutcome): void {
    for (const { hash, reason } of outcome.dropped) this.noteDropped(hash, reason);
    this.contents.applyOutcome(outcome);
  }

  /**
   * What to gossip again, to be asked on a timer: transactions that could be proposed, and already
   * could at the call before. Those passed over for want of room come first the next time.
   */
  waiting(room: Room): Uint8Array[] {
    const roundOf = (each: CheckedTransaction): number => this.seenInRound.get(each) ?? this.round;
    this.round++;
    const ready = [...this.contents.ready.all()];
    for (const each of ready) this.seenInRound.set(each, roundOf(each));
    const due = ready.filter((each) => roundOf(each) < this.round);
    const chosen = fill(
      due.sort((a, b) => roundOf(a) - roundOf(b)),
      room,
    );
    for (const each of chosen) this.seenInRound.set(each, this.round);
    return chosen.map(({ raw }) => raw);
  }

  status(hash: Hash): TransactionStatus {
    if (this.options.chain.isExecuted(hash)) return { status: 'executed' };
    if (this.contents.isOrdered(hash)) return { status: 'ordered' };
    if (this.find(hash) !== undefined) return { status: 'pending' };
    const reason = this.dropReasons.get(hash);
    return reason === undefined ? { status: 'unknown' } : { status: 'dropped', reason };
  }

  noteDropped(hash: Hash, reason: string): void {
    this.dropReasons.set(hash, reason);
  }

  /** The nonce of the sender's next transaction, counting those that wait or are ordered. */
  pendingNonce(address: Address): bigint {
    return this.contents.pendingNonce(address);
  }

  content(): Map<Address, SenderContent> {
    return new Map([...this.contents.queues()].map((queue) => [queue.address, contentOf(queue)]));
  }

  contentFrom(address: Address): SenderContent {
    const queue = this.contents.queueOf(address);
    return queue === undefined ? { pending: [], queued: [] } : contentOf(queue);
  }

  counts(): { pending: number; queued: number } {
    let [pending, all] = [0, 0];
    for (const queue of this.contents.queues()) {
      pending += queue.consecutive;
      all += queue.transactions.length;
    }
    return { pending, queued: all - pending };
  }

  private decode(hash: Hash, raw: Uint8Array): CheckedTransaction {
    // A view would keep the whole message that it came in alive, outside the byte bound.
    const own = raw.length === raw.buffer.byteLength ? raw : new Uint8Array(raw);
    return decodeTransaction(own, this.options.chainId, this.options.recovery?.senderOf(hash));
  }

  private admit(transaction: CheckedTransaction): string | undefined {
    const { hash, maxFeePerGas } = transaction;
    if (maxFeePerGas < this.options.minBaseFee) {
      const detail = `maxFeePerGas: ${maxFeePerGas}, baseFee: ${this.contents.baseFee}`;
      return `max fee per gas less than block base fee: ${detail}`;
    }
    const refusal = this.contents.admit(transaction);
    if (refusal !== undefined) return refusal;
    this.dropReasons.delete(hash);
    this.emit('admitted', transaction);
    return undefined;
  }
}

function contentOf({ transactions, consecutive }: SenderQueue): SenderContent {
  return { pending: transactions.slice(0, consecutive), queued: transactions.slice(consecutive) };
}
