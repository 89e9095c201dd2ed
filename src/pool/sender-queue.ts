import type { Address } from '../encoding/hex.js';
import { nonceAfter } from '../transaction/authorities.js';
import { maxCostOf, type CheckedTransaction } from '../transaction/transaction.js';
import { at } from '../util/at.js';
import { claimOf, placesIn } from './claim.js';

export interface AccountState {
  readonly nonce: bigint;
  readonly balance: bigint;
}

/** A transaction that has become runnable, with its claim and that of the run up to its end. */
interface Joiner {
  readonly transaction: CheckedTransaction;
  readonly claim: number;
  readonly claimed: number;
}

const NO_RUN = { count: 0, cost: 0n, claimed: 0, lowestFeeCap: undefined as bigint | undefined };

/**
 * One sender's transactions, by rising nonce. The first few are runnable: their nonces follow the
 * account's without a gap, each offers the base fee, the balance covers them all together, and
 * together they claim no more than one block.
 */
export class SenderQueue {
  private items: CheckedTransaction[] = [];
  private totalCost = 0n;
  private run = { ...NO_RUN };

  constructor(
    readonly address: Address,
    public account: AccountState,
  ) {}

  get transactions(): readonly CheckedTransaction[] {
    return this.items;
  }

  get runnable(): number {
    return this.run.count;
  }

  /** The sum of the claims of those that are runnable. */
  get claimed(): number {
    return this.run.claimed;
  }

  /** How many follow the account's nonce without a gap, whatever they offer. */
  get consecutive(): number {
    let count = this.run.count;
    while (this.items[count]?.nonce === this.nonceDueAt(count)) count++;
    return count;
  }

  withNonce(nonce: bigint): CheckedTransaction | undefined {
    const found = this.items[this.indexOf(nonce)];
    return found?.nonce === nonce ? found : undefined;
  }

  /** The transaction with a lower nonce whose own authorizations would use up this one. */
  authorizing(nonce: bigint): CheckedTransaction | undefined {
    const before = this.items[this.indexOf(nonce) - 1];
    return before && nonceAfter(before) > nonce ? before : undefined;
  }

  /** The most that the transactions with lower nonces can cost. */
  costBefore(nonce: bigint): bigint {
    const later = this.items.slice(this.indexOf(nonce));
    return later.reduce((cost, each) => cost - maxCostOf(each), this.totalCost);
  }

  /** The nonce must be free, and used by no authorization, so the run is never split. */
  insert(transaction: CheckedTransaction): void {
    this.items.splice(this.indexOf(transaction.nonce), 0, transaction);
    this.totalCost += maxCostOf(transaction);
  }

  /** Takes out the transactions that match, and resets the run if there are any. */
  extract(matches: (transaction: CheckedTransaction) => boolean): CheckedTransaction[] {
    const kept: CheckedTransaction[] = [];
    const taken: CheckedTransaction[] = [];
    for (const each of this.items) (matches(each) ? taken : kept).push(each);
    if (taken.length === 0) return taken;
    this.items = kept;
    for (const each of taken) this.totalCost -= maxCostOf(each);
    this.resetRun();
    return taken;
  }

  resetRun(): void {
    this.run = { ...NO_RUN };
  }

  /**
   * Grows the run as far as it can go, and gives what joined it. Adding a sender's next nonce thus
   * takes constant time.
   */
  extendRun(baseFee: bigint, blockGasLimit: bigint): Joiner[] {
    const { run, account } = this;
    const joined: Joiner[] = [];
    for (let next = this.items[run.count]; next !== undefined; next = this.items[++run.count]) {
      const { nonce, maxFeePerGas } = next;
      const cost = run.cost + maxCostOf(next);
      const claim = claimOf(next, blockGasLimit);
      if (nonce !== this.nonceDueAt(run.count)) break;
      if (maxFeePerGas < baseFee || cost > account.balance) break;
      if (run.count > 0 && run.claimed + claim > placesIn(blockGasLimit)) break;
      run.cost = cost;
      run.claimed += claim;
      if (run.lowestFeeCap === undefined || maxFeePerGas < run.lowestFeeCap) {
        run.lowestFeeCap = maxFeePerGas;
      }
      joined.push({ transaction: next, claim, claimed: run.claimed });
    }
    return joined;
  }

  /** Whether a move of the base fee may end the run elsewhere. */
  isRepriced(before: bigint, after: bigint): boolean {
    const { count, lowestFeeCap } = this.run;
    if (after > before) return lowestFeeCap !== undefined && lowestFeeCap < after;
    const blocked = this.items[count]?.maxFeePerGas;
    return blocked !== undefined && blocked < before && blocked >= after;
  }

  /** The account's nonce once the transactions before this index have run. */
  private nonceDueAt(index: number): bigint {
    const before = this.items[index - 1];
    return before ? nonceAfter(before) : this.account.nonce;
  }

  /** Where this nonce is, or would go. */
  private indexOf(nonce: bigint): number {
    let [low, high] = [0, this.items.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (at(this.items, middle).nonce < nonce) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
