import type { Address, Hash } from '../encoding/hex.js';
import type { Outcome } from '../execution/outcome.js';
import { nonceAfter, reservedKeyFault } from '../transaction/authorities.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { at } from '../util/at.js';
import { conflictOf, faultOf, POOL_FULL, SENDER_FULL } from './admission.js';
import { AuthorizationIndex } from './authorization-index.js';
import { Backoff } from './backoff.js';
import { EvictionOrder } from './eviction-order.js';
import type { PoolLimits } from './limits.js';
import { OrderedHashes } from './ordered-hashes.js';
import { ReadySet } from './ready-set.js';
import { SenderQueue, type AccountState } from './sender-queue.js';

/** The stored chain at its head, which may be ahead of the outcomes that the pool has seen. */
export interface PoolChain {
  account(address: Address): AccountState;
  isExecuted(hash: Hash): boolean;
  /** Of the next block. */
  gasLimit(): bigint;
}

export type PoolOutcome = Pick<
  Outcome,
  'nextBaseFee' | 'executed' | 'dropped' | 'released' | 'debited'
>;

/** The pool's transactions, and the indexes over them, which every change keeps in step. */
export class PoolContents {
  /** Exactly the runnable transactions that are neither ordered nor resting. */
  readonly ready = new ReadySet();
  private readonly byHash = new Map<Hash, CheckedTransaction>();
  private readonly bySender = new Map<Address, SenderQueue>();
  private readonly ordered = new OrderedHashes();
  readonly backoff = new Backoff();
  private readonly authorizations = new AuthorizationIndex();
  private readonly evictionOrder = new EvictionOrder();
  /** Out of their sender's queue, but ordered, so that they may still run. If not, this is why. */
  private readonly retired = new Map<Hash, string>();
  private bytes = 0;
  private gasLimit: bigint;

  constructor(
    private readonly chain: PoolChain,
    private readonly limits: PoolLimits,
    public baseFee: bigint,
    private readonly onRemoved: (hash: Hash, reason: string | undefined) => void,
  ) {
    this.gasLimit = chain.gasLimit();
  }

  get size(): number {
    return this.byHash.size;
  }

  find(hash: Hash): CheckedTransaction | undefined {
    return this.byHash.get(hash);
  }

  isOrdered(hash: Hash): boolean {
    return this.ordered.has(hash);
  }

  queueOf(address: Address): SenderQueue | undefined {
    return this.bySender.get(address);
  }

  queues(): Iterable<SenderQueue> {
    return this.bySender.values();
  }

  /** The first nonce that no transaction here uses, nor any authorization that is on its way. */
  pendingNonce(address: Address): bigint {
    const queue = this.bySender.get(address);
    for (let { nonce } = this.chain.account(address); ;) {
      const own = queue?.withNonce(nonce);
      if (own !== undefined) nonce = nonceAfter(own);
      else if (this.isAuthorized(address, nonce)) nonce++;
      else return nonce;
    }
  }

  /** Gives the reason if it refuses. */
  admit(transaction: CheckedTransaction): string | undefined {
    const { hash, sender, nonce, raw } = transaction;
    const account = this.chain.account(sender);
    const fault = faultOf(transaction, account, this.gasLimit);
    if (fault !== undefined) return fault;

    const queue = this.bySender.get(sender) ?? new SenderQueue(sender, account);
    if (account.nonce !== queue.account.nonce || account.balance !== queue.account.balance) {
      this.review(queue, account);
    }
    const conflict = conflictOf(transaction, queue) ?? reservedKeyFault(transaction);
    if (conflict !== undefined) return conflict;

    const rival = queue.withNonce(nonce);
    if (rival !== undefined) {
      // Eviction could take the replacement, and leave its sender with neither.
      const freed = this.ordered.has(rival.hash) ? undefined : rival.raw.length;
      if (this.isOver(freed === undefined ? 1 : 0, raw.length - (freed ?? 0))) return POOL_FULL;
      this.retire(queue, rival, `replaced by ${hash}`);
    } else if (queue.transactions.length >= this.limits.perSender) {
      if (nonce > lastOf(queue).nonce) return SENDER_FULL;
      this.retire(queue, lastOf(queue), SENDER_FULL);
    }
    this.byHash.set(hash, transaction);
    this.bytes += raw.length;
    this.authorizations.add(transaction);
    queue.insert(transaction);
    this.extend(queue);
    return this.makeRoomFor(transaction, queue) ? undefined : POOL_FULL;
  }

  markOrdered(hashes: readonly Hash[]): void {
    for (const hash of hashes) {
      this.ordered.mark(hash);
      const transaction = this.byHash.get(hash);
      if (transaction === undefined) continue;
      this.ready.delete(transaction);
      const queue = this.bySender.get(transaction.sender);
      if (queue !== undefined && lastOf(queue) === transaction) this.evictionOrder.delete(queue);
    }
    const touched = new Set<Address>();
    for (const hash of this.ordered.overdue()) this.release(hash, touched);
    this.reviewAll(touched);
  }

  applyOutcome({ nextBaseFee, executed, dropped, released, debited }: PoolOutcome): void {
    const touched = new Set(debited);
    for (const hash of executed) this.conclude(hash, undefined, touched);
    for (const { hash, reason } of dropped) this.conclude(hash, reason, touched);
    this.ordered.countBlock();
    for (const { sender } of this.backoff.countBlock()) touched.add(sender);
    this.ready.advance();
    for (const hash of released) this.release(hash, touched);
    for (const hash of this.ordered.overdue()) this.release(hash, touched);

    const gasLimit = this.chain.gasLimit();
    if (nextBaseFee !== this.baseFee || gasLimit !== this.gasLimit) {
      for (const queue of this.bySender.values()) {
        const isRepriced = queue.isRepriced(this.baseFee, nextBaseFee);
        if (isRepriced || gasLimit !== this.gasLimit) touched.add(queue.address);
      }
    }
    this.baseFee = nextBaseFee;
    this.gasLimit = gasLimit;
    this.reviewAll(touched);
  }

  /** An authorization in a transaction that is stuck may never apply, so it does not count. */
  private isAuthorized(address: Address, nonce: bigint): boolean {
    return this.authorizations.carriersOf(address, nonce).some((carrier) => {
      const queue = this.bySender.get(carrier.sender);
      return queue?.transactions.slice(0, queue.runnable).includes(carrier);
    });
  }

  /** Execution has had the last word. The review of its sender takes it out of the queue. */
  private conclude(hash: Hash, reason: string | undefined, touched: Set<Address>): void {
    this.ordered.clear(hash);
    const transaction = this.byHash.get(hash);
    if (transaction === undefined) return;
    touched.add(transaction.sender);
    this.remove(transaction, reason && (this.retired.get(hash) ?? reason));
  }

  private release(hash: Hash, touched: Set<Address>): void {
    const reason = this.retired.get(hash);
    const transaction = this.byHash.get(hash);
    this.ordered.clear(hash);
    if (transaction === undefined) return;
    if (reason !== undefined) {
      this.remove(transaction, reason);
      return;
    }
    this.ready.delete(transaction);
    this.backoff.noteReleased(transaction);
    touched.add(transaction.sender);
  }

  private reviewAll(senders: Iterable<Address>): void {
    for (const sender of senders) {
      const queue = this.bySender.get(sender);
      if (queue !== undefined) this.review(queue, this.chain.account(sender));
    }
  }

  /** Judges all of a sender's transactions afresh. */
  private review(queue: SenderQueue, account: AccountState): void {
    const faultIn = (each: CheckedTransaction): string | undefined =>
      faultOf(each, account, this.gasLimit);
    queue.account = account;
    const gone = queue.extract((each) => !this.byHash.has(each.hash) || !!faultIn(each));
    for (const each of gone) if (this.byHash.has(each.hash)) this.dismiss(each, faultIn(each));
    this.rebuild(queue);
  }

  private retire(queue: SenderQueue, transaction: CheckedTransaction, reason: string): void {
    queue.extract((each) => each === transaction);
    this.dismiss(transaction, reason);
    this.rebuild(queue);
  }

  /** For a transaction that has left its sender's queue. */
  private dismiss(transaction: CheckedTransaction, reason: string | undefined): void {
    if (reason !== undefined && this.ordered.has(transaction.hash)) {
      this.retired.set(transaction.hash, reason);
    } else {
      this.remove(transaction, reason);
    }
  }

  private remove(transaction: CheckedTransaction, reason: string | undefined): void {
    const { hash } = transaction;
    this.forget(transaction);
    this.retired.delete(hash);
    // A spent nonce may have been spent by this very transaction, in a block not yet reported.
    this.onRemoved(hash, reason === undefined || this.chain.isExecuted(hash) ? undefined : reason);
  }

  private forget(transaction: CheckedTransaction): void {
    this.byHash.delete(transaction.hash);
    this.bytes -= transaction.raw.length;
    this.authorizations.delete(transaction);
    this.backoff.forget(transaction);
    this.ready.delete(transaction);
  }

  private rebuild(queue: SenderQueue): void {
    queue.resetRun();
    this.extend(queue);
    for (const each of queue.transactions.slice(queue.runnable)) this.ready.delete(each);
  }

  /** Grows a sender's run, and brings the indexes up to date. */
  private extend(queue: SenderQueue): void {
    for (const { transaction, claim, claimed } of queue.extendRun(this.baseFee, this.gasLimit)) {
      if (this.ordered.has(transaction.hash) || this.backoff.isResting(transaction)) continue;
      this.ready.add(transaction, claim, claimed);
    }
    const last = queue.transactions.at(-1);
    if (last === undefined) this.bySender.delete(queue.address);
    else this.bySender.set(queue.address, queue);
    if (last === undefined || this.ordered.has(last.hash)) this.evictionOrder.delete(queue);
    else this.evictionOrder.update(queue);
  }

  /** Evicts until the bounds hold. The newcomer competes with the rest, and may be the one to go. */
  private makeRoomFor(newcomer: CheckedTransaction, own: SenderQueue): boolean {
    while (this.isOver(0, 0)) {
      const queue = this.evictionOrder.first();
      if (queue === undefined || lastOf(queue) === newcomer) {
        own.extract((each) => each === newcomer);
        this.forget(newcomer);
        this.rebuild(own);
        return false;
      }
      this.retire(queue, lastOf(queue), `evicted: ${POOL_FULL}`);
    }
    return true;
  }

  private isOver(moreCount: number, moreBytes: number): boolean {
    return this.size + moreCount > this.limits.count || this.bytes + moreBytes > this.limits.bytes;
  }
}

function lastOf({ transactions }: SenderQueue): CheckedTransaction {
  return at(transactions, transactions.length - 1);
}
