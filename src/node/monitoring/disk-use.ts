import { readdir, stat, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import type { NodePaths } from '../../config/paths.js';

export interface DiskUse {
  readonly usedBytes: Readonly<Record<'chain' | 'pool' | 'votes', number>>;
  /** Of the file system that holds the chain. */
  readonly freeBytes: number;
  readonly sizeBytes: number;
}

export async function readDiskUse(paths: NodePaths): Promise<DiskUse> {
  const { bavail, blocks, bsize } = await statfs(paths.chain);
  const usedBytes = {
    chain: await folderBytes(paths.chain),
    pool: await folderBytes(paths.pool),
    votes: await folderBytes(paths.votes),
  };
  return { usedBytes, freeBytes: bavail * bsize, sizeBytes: blocks * bsize };
}

/** One file at a time, since the vote log's writes wait in the same thread pool. */
async function folderBytes(dir: string): Promise<number> {
  let bytes = 0;
  for (const name of await readdir(dir)) {
    // A compaction may have deleted the file since it was listed.
    bytes += (await stat(join(dir, name)).catch(() => undefined))?.size ?? 0;
  }
  return bytes;
}
