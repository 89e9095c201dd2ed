/** Bounds that all nodes must share. Changing one needs a new protocol version. */

/** With more, each chain's room for one largest transaction would make a delivery too large to send. */
export const MAX_CHAINS = 128;
/** Below this, t = 0 and one share is the whole secret. Only development networks have fewer. */
export const MIN_COMMITTEE_SIZE = 4;
export const MAX_COMMITTEE_SIZE = 1024;
export const MAX_NODES = 10_000;

export const MAX_TRANSACTION_BYTES = 128 * 1024;
export const MAX_BLOCK_TRANSACTIONS = 1024;
/** The transactions of one lattice block, together. */
export const MAX_BLOCK_BYTES = 512 * 1024;

/** The blocks of one delivery share these, so that a delivery fits in one message. */
const DELIVERY_TRANSACTIONS = 64 * 1024;
const DELIVERY_BYTES = MAX_CHAINS * MAX_TRANSACTION_BYTES;

/** The most that a lattice block may hold. */
export function blockRoom(chains: number): { count: number; bytes: number } {
  return {
    count: Math.min(MAX_BLOCK_TRANSACTIONS, Math.floor(DELIVERY_TRANSACTIONS / chains)),
    bytes: Math.min(MAX_BLOCK_BYTES, Math.floor(DELIVERY_BYTES / chains)),
  };
}

/** How far ahead of a notary's clock a proposal's time may be. */
export const MAX_CLOCK_LEAD_MS = 2000;

/** The seal of block n commits to the hash of block n − SEAL_LAG, or of genesis. */
export const SEAL_LAG = 3;
