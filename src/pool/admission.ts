/** Why the state at the head refuses a transaction, in go-ethereum's words. */
import { nonceAfter } from '../transaction/authorities.js';
import { maxCostOf, type CheckedTransaction } from '../transaction/transaction.js';
import { PRICE_BUMP_PERCENT } from './limits.js';
import type { AccountState, SenderQueue } from './sender-queue.js';

export const POOL_FULL = 'txpool is full';
export const SENDER_FULL = 'account limit exceeded';
const INSUFFICIENT_FUNDS = 'insufficient funds for gas * price + value';

/** Why it could not run even if it were its sender's only transaction. */
export function faultOf(
  transaction: CheckedTransaction,
  { nonce, balance }: AccountState,
  blockGasLimit: bigint,
): string | undefined {
  if (transaction.nonce < nonce) {
    return `nonce too low: next nonce ${nonce}, tx nonce ${transaction.nonce}`;
  }
  if (transaction.gasLimit > blockGasLimit) {
    return `exceeds block gas limit: gas ${transaction.gasLimit}, limit ${blockGasLimit}`;
  }
  const cost = maxCostOf(transaction);
  if (cost <= balance) return undefined;
  return `${INSUFFICIENT_FUNDS}: balance ${balance}, tx cost ${cost}, overshot ${cost - balance}`;
}

/** Why it cannot join the sender's other transactions. */
export function conflictOf(
  transaction: CheckedTransaction,
  queue: SenderQueue,
): string | undefined {
  const rival = queue.withNonce(transaction.nonce);
  if (rival !== undefined && !outbids(transaction, rival)) {
    return 'replacement transaction underpriced';
  }
  const authorizing = queue.authorizing(transaction.nonce);
  if (authorizing !== undefined) {
    const detail = `next nonce ${nonceAfter(authorizing)}, tx nonce ${transaction.nonce}`;
    return `nonce too low: ${detail}, which an authorization in ${authorizing.hash} uses`;
  }
  // Later nonces do not count, or they could keep out the one that they wait for.
  const { balance } = queue.account;
  const queued = queue.costBefore(transaction.nonce);
  const cost = maxCostOf(transaction);
  const overshot = queued + cost - balance;
  if (overshot <= 0n) return undefined;
  const detail = `balance ${balance}, queued cost ${queued}, tx cost ${cost}, overshot ${overshot}`;
  return `${INSUFFICIENT_FUNDS}: ${detail}`;
}

function outbids(next: CheckedTransaction, old: CheckedTransaction): boolean {
  // Rounded down, as wallets do. A tip of zero may stay zero, but the cap must always rise.
  const bumped = (fee: bigint): bigint => (fee * (100n + PRICE_BUMP_PERCENT)) / 100n;
  return (
    next.maxFeePerGas > old.maxFeePerGas &&
    next.maxFeePerGas >= bumped(old.maxFeePerGas) &&
    next.maxPriorityFeePerGas >= bumped(old.maxPriorityFeePerGas)
  );
}
