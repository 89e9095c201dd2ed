export interface PoolLimits {
  readonly perSender: number;
  readonly count: number;
  /** Of all the transactions' encodings together. */
  readonly bytes: number;
}

export const POOL_LIMITS: PoolLimits = { perSender: 1000, count: 50_000, bytes: 64 * 1024 * 1024 };

/** By how much a replacement must raise both fee fields. MetaMask's speed-up adds just this. */
export const PRICE_BUMP_PERCENT = 10n;

/** How many of the latest drop reasons are kept in memory. */
export const DROP_REASONS = 50_000;

/** How many of the latest drop reasons, of transactions from its own users, a node stores. */
export const STORED_DROP_REASONS = 10_000;

/** The most hashes known to be in decided blocks that execution has not reported on. */
export const MAX_ORDERED = 200_000;

/** A transaction that is ordered, and then not heard of for this many blocks, is proposed again. */
export const ORDERED_PATIENCE_BLOCKS = 512;

/** The longest that a transaction rests after the carry-over queue has let it go. */
export const MAX_REST_BLOCKS = 256;
