import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readGenesisFile } from '../../config/node-folder.js';
import type { NodePaths } from '../../config/paths.js';
import { chainSpecOf } from '../../genesis/genesis.js';
import { openChainStore, StateUnavailableError } from '../../storage/chain-store.js';
import type { ChainStore } from '../../storage/chain-store.js';
import type { Header } from '../../storage/header.js';
import { UserError } from '../../util/user-error.js';
import { MissingPreimageError, readAccounts } from './read-accounts.js';
import { prepareRelaunch, type Relaunch } from './relaunch.js';
import { withReplay } from './replay.js';
import { writeAlloc, type WrittenAlloc } from './write-alloc.js';

export interface ExportOptions {
  readonly paths: NodePaths;
  /** By default, the head. */
  readonly block?: number | undefined;
  /** The state exactly as it is, and not as a relaunch takes it. */
  readonly raw?: boolean | undefined;
  readonly out: string;
  /** The chain is being executed again, and has reached this block. */
  readonly onReplay: (block: number, of: number) => void;
}

export interface Exported extends WrittenAlloc {
  readonly header: Header;
  readonly relaunch?: Omit<Relaunch, 'accounts'>;
}

/** Writes the state of a stopped node. It replays the chain if the stored state is not enough. */
export async function exportState(options: ExportOptions): Promise<Exported> {
  const { paths, block, onReplay } = options;
  if (!existsSync(join(paths.chain, 'FORMAT'))) {
    throw new UserError(`${paths.root} has no chain; name the folder of a node that has run`);
  }
  const store = await openChainStore(paths.chain);
  try {
    const head = store.head();
    const header = block === undefined ? head : store.header(block);
    if (!header) {
      throw new UserError(`the node has no block ${String(block)}: its newest is ${head.number}`);
    }
    const { number } = header;
    try {
      return await write(store, header, options);
    } catch (error) {
      if (!canReplayFor(error, store)) throw error;
    }
    const spec = chainSpecOf(readGenesisFile(paths.genesis));
    const dir = join(paths.root, 'export.tmp');
    const onProgress = (done: number): void => onReplay(done, number);
    return await withReplay({ store, spec, number, dir, onProgress }, (copy) =>
      write(copy, header, options),
    );
  } finally {
    await store.close();
  }
}

async function write(
  store: ChainStore,
  header: Header,
  { raw, out }: ExportOptions,
): Promise<Exported> {
  if (raw) return { header, ...writeAlloc(out, readAccounts(store, header.number)) };
  const { accounts, ...relaunch } = await prepareRelaunch(store, header.number);
  return { header, relaunch, ...writeAlloc(out, accounts) };
}

function canReplayFor(error: unknown, store: ChainStore): boolean {
  const firstBlock = store.firstBlock();
  if (!(error instanceof MissingPreimageError)) {
    return error instanceof StateUnavailableError && firstBlock <= 1;
  }
  if (firstBlock <= 1) return true;
  throw new UserError(
    'this node knows some accounts or slots only by their hashes, and cannot replay the chain to ' +
      `learn them, as its first block is ${firstBlock}; export on a node that keeps the whole history`,
  );
}
