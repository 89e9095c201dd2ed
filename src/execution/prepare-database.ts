import { ledgerChanges } from '../consensus/epoch/ledger-parts.js';
import { genesisLedger } from '../consensus/epoch/ledger.js';
import { ChainStore, openChainDatabase } from '../storage/chain-store.js';
import { ChainWriter } from '../storage/chain-writer.js';
import type { Database } from '../storage/database.js';
import { KEY } from '../storage/keys.js';
import { damaged } from '../storage/storage-error.js';
import { UserError } from '../util/user-error.js';
import { encodeQueue } from './carry-over.js';
import type { ChainSpec } from './chain-spec.js';
import { genesisHashOf, genesisHeader } from './genesis-block.js';
import { LedgerDigest } from './ledger-digest.js';

/** Opens the chain in a folder, and starts it with the genesis block if the folder is new. */
export async function prepareDatabase(
  dir: string,
  spec: ChainSpec,
  cacheMb?: number,
): Promise<ChainStore> {
  const db = await openChainDatabase(dir, cacheMb);
  try {
    if (!db.get(KEY.network)) {
      await writeGenesis(db, spec);
      return new ChainStore(db);
    }
    const store = new ChainStore(db);
    const wanted = genesisHashOf(spec);
    if (store.genesisHash === wanted) return store;
    throw new UserError(
      `${dir} holds another network: its genesis hash is ${store.genesisHash}, not ${wanted}. ` +
        'Use the genesis file it was made with, or another folder.',
    );
  } catch (error) {
    await db.close();
    throw error;
  }
}

async function writeGenesis(db: Database, spec: ChainSpec): Promise<void> {
  if (db.get(KEY.download)) {
    throw new UserError(
      `${db.dir} holds part of a snapshot, and the node has no checkpoint. ` +
        'Run "dexon init --checkpoint" to go on, or delete that folder to sync from genesis.',
    );
  }
  const others = await db.entries({ limit: 1 });
  if (others.length > 0) throw damaged(db.dir, 'the record of its network is missing');
  const writer = new ChainWriter(db, Infinity);
  const parts = ledgerChanges(undefined, genesisLedger(spec.epoch, spec.genesisTimeMs));
  await writer.commit({
    header: genesisHeader(spec, writer.state),
    origin: { chainId: spec.chainId },
    receipts: [],
    dropped: [],
    prelude: [],
    encodedQueue: encodeQueue([]),
    ledgerChanges: parts,
    ledgerNames: new LedgerDigest(parts).names,
    nextEpoch: spec.epoch,
  });
}
