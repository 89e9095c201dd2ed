import { chainOf } from '../consensus/host/mempool.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { at } from '../util/at.js';

/** The transactions that could be proposed now, by chain, in the order that they became so. */
export class ReadySet {
  private readonly chainByTransaction = new Map<CheckedTransaction, number>();
  private byChain = [new Set<CheckedTransaction>()];

  add(transaction: CheckedTransaction): void {
    if (this.chainByTransaction.has(transaction)) return;
    this.route(transaction);
  }

  delete(transaction: CheckedTransaction): void {
    const chain = this.chainByTransaction.get(transaction);
    if (chain === undefined) return;
    this.chainByTransaction.delete(transaction);
    at(this.byChain, chain).delete(transaction);
  }

  all(): Iterable<CheckedTransaction> {
    return this.chainByTransaction.keys();
  }

  /** Constant time, except when the number of chains has changed. */
  of(chain: number, chains: number): ReadonlySet<CheckedTransaction> {
    if (chains !== this.byChain.length) {
      this.byChain = Array.from({ length: chains }, () => new Set());
      for (const transaction of this.all()) this.route(transaction);
    }
    return at(this.byChain, chain);
  }

  private route(transaction: CheckedTransaction): void {
    const chain = chainOf(transaction.hash, this.byChain.length);
    this.chainByTransaction.set(transaction, chain);
    at(this.byChain, chain).add(transaction);
  }
}
