/** Bounds that all nodes must share. Changing one needs a new protocol version. */

export const MAX_CHAINS = 1024;
export const MAX_COMMITTEE_SIZE = 1024;
export const MAX_NODES = 10_000;

export const MAX_TRANSACTION_BYTES = 128 * 1024;
export const MAX_BLOCK_TRANSACTIONS = 1024;
/** The transactions of one lattice block, together. */
export const MAX_BLOCK_BYTES = 512 * 1024;

/** How far ahead of a notary's clock a proposal's time may be. */
export const MAX_CLOCK_LEAD_MS = 2000;

/** The seal of block n commits to the hash of block n − SEAL_LAG, or of genesis. */
export const SEAL_LAG = 3;
