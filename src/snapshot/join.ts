import type { NodeFolder } from '../config/node-folder.js';
import { genesisHashOf } from '../execution/genesis-block.js';
import { chainSpecOf } from '../genesis/genesis.js';
import { staleCheckpointWarning } from '../light/checkpoint.js';
import type { TransportLog } from '../network/options.js';
import { startTransport } from '../network/start-transport.js';
import { ChainStore, openChainDatabase } from '../storage/chain-store.js';
import type { Database } from '../storage/database.js';
import { KEY } from '../storage/keys.js';
import { UserError } from '../util/user-error.js';
import { readCheckpointFile } from './checkpoint-file.js';
import { fetchSnapshot } from './fetch/fetch-snapshot.js';
import type { Log } from './fetch/peers.js';

/** Runs before a node opens its chain. If it is to start from a snapshot, this fetches one. */
export async function joinFromSnapshot(
  { paths, genesis, keys, settings }: NodeFolder,
  log: Log & TransportLog,
  signal: AbortSignal = new AbortController().signal,
): Promise<void> {
  const saved = readCheckpointFile(paths);
  if (!saved || !(saved.snapshot || settings.historyBlocks > 0)) return;
  const { checkpoint } = saved;
  const { genesisHash } = checkpoint;
  const spec = chainSpecOf(genesis);
  const db = await openChainDatabase(paths.chain, settings.chainCacheMb);
  try {
    if (hasBlocks(db)) return;
    if (genesisHash !== genesisHashOf(spec)) throw foreignCheckpoint(paths.checkpoint);
    const warning = staleCheckpointWarning(checkpoint, Date.now());
    if (warning) log.warn({}, warning);

    const [{ secretKey }, peersFile] = [keys, paths.peers];
    const network = await startTransport({ genesisHash, secretKey, settings, peersFile, log });
    let closing: Promise<void> | undefined;
    // Closing ends the requests in progress, which a peer that stalls would hold for long.
    const close = (): void => void (closing ??= network.close());
    signal.addEventListener('abort', close);
    try {
      network.listen({ onConnect: () => undefined, onPayload: () => 'ignore' });
      await fetchSnapshot({ db, spec, checkpoint, network, log, signal });
    } finally {
      signal.removeEventListener('abort', close);
      close();
      await closing;
    }
  } finally {
    await db.close();
  }
}

export function foreignCheckpoint(path: string): UserError {
  return new UserError(
    `${path} is of another network than genesis.json; replace it with "dexon init --checkpoint"`,
  );
}

function hasBlocks(db: Database): boolean {
  return db.get(KEY.network) !== undefined && new ChainStore(db).extent().number > 0;
}
