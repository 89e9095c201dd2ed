import type { Hash } from '../../encoding/hex.js';

/** The one chain that may carry a transaction (paper §4.4, the load balancer). */
export function chainOf(transaction: Hash, chains: number): number {
  return Number(BigInt(transaction) % BigInt(chains));
}

/**
 * System messages travel in lattice blocks as transactions do. Their first byte is one that no
 * Ethereum transaction can start with: above the EIP-2718 types, and below the RLP lists.
 */
export const SYSTEM_MESSAGE_PREFIX = 0x80;

export function isSystemMessage(raw: Uint8Array): boolean {
  return raw[0] === SYSTEM_MESSAGE_PREFIX;
}

export interface Room {
  readonly count: number;
  readonly bytes: number;
}

/** The first transactions, up to the one that does not fit: small ones never starve a large one. */
export function fill<T extends { readonly raw: Uint8Array }>(
  transactions: Iterable<T>,
  room: Room,
): T[] {
  const chosen: T[] = [];
  let bytes = 0;
  for (const transaction of transactions) {
    bytes += transaction.raw.length;
    if (chosen.length >= room.count || bytes > room.bytes) break;
    chosen.push(transaction);
  }
  return chosen;
}

/** What consensus asks of a pool. To consensus, a transaction is bytes named by their keccak256. */
export interface Mempool {
  get(hash: Hash): Uint8Array | undefined;
  /** Whether `select` would return anything. Asked after every message, so it must be cheap. */
  hasWork(chain: number, chains: number): boolean;
  /** Transactions of this chain that could run and are not ordered yet. Changes nothing. */
  select(chain: number, chains: number, room: Room): Hash[];
  /** A decided block holds these, so they are not to be selected again. Some may be unknown. */
  markOrdered(hashes: readonly Hash[]): void;
}

export interface NextTransaction {
  readonly hash: Hash;
  readonly raw: Uint8Array;
  readonly gasLimit: bigint;
  /** It has been ordered before, and did not run. */
  readonly wasReleased: boolean;
}

export interface UserMempool extends Mempool {
  /** Of those that `select` would take, in its order, the ones that wait for no earlier nonce. */
  nextOfEachSender(chain: number, chains: number): Iterable<NextTransaction>;
}
