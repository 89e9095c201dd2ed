/**
 * The carry-over queue. A sender's transactions are routed to different chains, so they can be
 * ordered out of turn. A block tries the queue and then its delivery, in order. One that is early
 * waits, and runs as soon as it can; one that can never run is dropped. All of this is consensus.
 */
import * as c from '../encoding/codec.js';
import type { Address, Hash } from '../encoding/hex.js';
import { rlpList } from '../encoding/rlp-writer.js';
import type { Account } from '../storage/account.js';
import { queuedCodec, type Queued } from '../storage/records.js';
import { maxCostOf, type CheckedTransaction } from '../transaction/transaction.js';

export const MAX_QUEUED = 16_384;
export const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
export const MAX_QUEUED_PER_SENDER = 1024;
/** In consensus time. */
export const QUEUE_EXPIRY_MS = 120_000;

export interface Candidate extends Queued {
  readonly transaction: CheckedTransaction;
}

/** The block being filled. */
export interface Filling {
  readonly timeMs: number;
  readonly baseFee: bigint;
  readonly minBaseFee: bigint;
  readonly gasLimit: number;
  gasLeft(): number;
  account(address: Address): Account;
  /** Why the block's rules forbid the transaction, whatever the state. */
  forbids(transaction: CheckedTransaction): string | undefined;
  /** Adds the transaction to the block, or says why it is not valid. */
  execute(candidate: Candidate): Promise<string | undefined>;
}

export interface Drop {
  readonly hash: Hash;
  readonly reason: string;
}

export interface Filled {
  readonly queue: readonly Candidate[];
  readonly dropped: readonly Drop[];
  readonly released: readonly Hash[];
}

export async function fillBlock(
  block: Filling,
  queue: readonly Candidate[],
  arrivals: readonly Candidate[],
): Promise<Filled> {
  const dropped: Drop[] = [];
  /** In order of arrival. */
  const waiting = new Set<Candidate>();
  /** Those whose nonce was ahead, by sender and nonce. */
  const early = new Map<string, Candidate[]>();

  /** Whether it ran. */
  async function attempt(candidate: Candidate): Promise<boolean> {
    const { transaction } = candidate;
    const account = block.account(candidate.sender);
    let reason = faultOf(transaction, account, block);
    if (reason === undefined) {
      const fits = transaction.gasLimit <= block.gasLeft();
      if (!fits || !isReady(transaction, account, block.baseFee)) return false;
      reason = await block.execute(candidate);
    }
    waiting.delete(candidate);
    if (reason !== undefined) dropped.push({ hash: candidate.hash, reason });
    return reason === undefined;
  }

  /** Runs what the sender's last transaction unblocked, and what those unblock in turn. */
  async function catchUp(sender: Address): Promise<void> {
    for (let ran = early.size > 0; ran;) {
      const turn = turnOf(sender, block.account(sender).nonce);
      const rivals = early.get(turn) ?? [];
      early.delete(turn);
      ran = false;
      for (const rival of rivals) if (await attempt(rival)) ran = true;
    }
  }

  for (const candidate of distinct([...queue, ...arrivals])) {
    const { sender, transaction } = candidate;
    waiting.add(candidate);
    if (await attempt(candidate)) await catchUp(sender);
    else if (waiting.has(candidate) && transaction.nonce > block.account(sender).nonce) {
      const turn = turnOf(sender, transaction.nonce);
      const rivals = early.get(turn);
      if (rivals) rivals.push(candidate);
      else early.set(turn, [candidate]);
    }
  }

  const viable = [...waiting].filter(({ hash, sender, transaction }) => {
    const reason = faultOf(transaction, block.account(sender), block);
    if (reason !== undefined) dropped.push({ hash, reason });
    return reason === undefined;
  });
  const kept = withinBounds(block, viable);
  return {
    queue: viable.filter((candidate) => kept.has(candidate)),
    released: viable.filter((candidate) => !kept.has(candidate)).map(({ hash }) => hash),
    dropped,
  };
}

/** Whether only room in a block is missing. */
export function isReady(
  transaction: CheckedTransaction,
  sender: Account,
  baseFee: bigint,
): boolean {
  return transaction.nonce === sender.nonce && transaction.maxFeePerGas >= baseFee;
}

/** The transaction that this block would run first, if it had the room. */
export function firstReady(block: Filling, queue: readonly Candidate[]): Candidate | undefined {
  return queue.find(({ sender, transaction }) => {
    const account = block.account(sender);
    return isReady(transaction, account, block.baseFee) && !faultOf(transaction, account, block);
  });
}

const encodings = new WeakMap<Candidate, Uint8Array>();

/** As `queueCodec` would encode it, without encoding again the entries that stay. */
export function encodeQueue(queue: readonly Candidate[]): Uint8Array {
  return rlpList(
    queue.map((candidate) => {
      const encoded = encodings.get(candidate) ?? c.encode(queuedCodec, candidate);
      encodings.set(candidate, encoded);
      return encoded;
    }),
  );
}

/** Why it can never run, in go-ethereum's words. */
function faultOf(
  transaction: CheckedTransaction,
  sender: Account,
  block: Filling,
): string | undefined {
  if (transaction.nonce < sender.nonce) return 'nonce too low';
  if (transaction.gasLimit > block.gasLimit) return 'exceeds block gas limit';
  if (transaction.maxFeePerGas < block.minBaseFee)
    return 'max fee per gas less than block base fee';
  if (maxCostOf(transaction) > sender.balance) return 'insufficient funds for gas * price + value';
  return block.forbids(transaction);
}

function turnOf(sender: Address, nonce: bigint): string {
  return sender + nonce.toString();
}

function distinct(candidates: readonly Candidate[]): Candidate[] {
  const seen = new Set<Hash>();
  return candidates.filter(({ hash }) => !seen.has(hash) && seen.add(hash));
}

/**
 * Room goes first to those that offer the base fee, and among them to those nearest their turn, so
 * no sender can crowd out the next of another.
 */
function withinBounds(block: Filling, waiting: readonly Candidate[]): Set<Candidate> {
  const ranked = waiting
    .filter(({ sinceMs }) => block.timeMs - sinceMs < QUEUE_EXPIRY_MS)
    .map((candidate) => {
      const gap = candidate.transaction.nonce - block.account(candidate.sender).nonce;
      const isCheap = candidate.transaction.maxFeePerGas < block.baseFee;
      return { candidate, gap: Number(gap), isCheap };
    })
    .sort((a, b) => Number(a.isCheap) - Number(b.isCheap) || a.gap - b.gap);
  const kept = new Set<Candidate>();
  const counts = new Map<Address, number>();
  let bytes = 0;
  for (const { candidate } of ranked) {
    if (kept.size === MAX_QUEUED) break;
    const count = counts.get(candidate.sender) ?? 0;
    const size = candidate.transaction.raw.length;
    if (count === MAX_QUEUED_PER_SENDER || bytes + size > MAX_QUEUED_BYTES) continue;
    kept.add(candidate);
    counts.set(candidate.sender, count + 1);
    bytes += size;
  }
  return kept;
}
