export interface Tuning {
  readonly cacheSize?: number;
  readonly writeBufferSize?: number;
  readonly maxOpenFiles?: number;
}

/** The least that LevelDB takes. */
export const DEFAULT_CHAIN_CACHE_MB = 128;
/** LevelDB maps no more than 1,000 tables, and beyond them would hold a file open for each. */
export const MAX_CHAIN_CACHE_MB = 2000;

const MIB = 1024 * 1024;
const TABLE_MB = 2;
/** Its logs, manifest and lock. */
const OTHER_FILES = 10;

/** LevelDB maps each open table into memory, so their number bounds the resident size. */
export function chainTuning(cacheMb = DEFAULT_CHAIN_CACHE_MB): Tuning {
  const maxOpenFiles = OTHER_FILES + Math.floor(cacheMb / TABLE_MB);
  return { cacheSize: 8 * MIB, writeBufferSize: 16 * MIB, maxOpenFiles };
}
