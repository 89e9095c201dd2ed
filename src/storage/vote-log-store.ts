import type { Write } from '../consensus/host/outbox.js';
import { fromHex, toHex, type Hash } from '../encoding/hex.js';
import { UserError } from '../util/user-error.js';
import { openDatabase } from './database.js';

const FORMAT = { name: 'votes', version: 1 };
const NETWORK = 'network';

export interface OpenVoteLog {
  readonly stored: readonly (readonly [string, Uint8Array])[];
  write(writes: readonly Write[]): Promise<void>;
  close(): Promise<void>;
}

/** The database behind consensus/host/vote-log.ts, which gives its keys. */
export async function openVoteLogStore(dir: string, genesisHash: Hash): Promise<OpenVoteLog> {
  const database = await openDatabase(dir, FORMAT);
  const write = (writes: readonly Write[]): Promise<void> => {
    const batch = database.batch();
    for (const { key, value } of writes) {
      if (value) batch.put(Buffer.from(key), value);
      else batch.del(Buffer.from(key));
    }
    return batch.write();
  };

  try {
    const network = database.get(Buffer.from(NETWORK));
    if (!network) await write([{ key: NETWORK, value: fromHex(genesisHash) }]);
    else if (toHex(network) !== genesisHash) {
      throw new UserError(`${dir} holds votes of another network. Use a new folder for this one.`);
    }
    const stored = (await database.entries())
      .map(([key, value]) => [Buffer.from(key).toString(), value] as const)
      .filter(([key]) => key !== NETWORK);
    return { stored, write, close: () => database.close() };
  } catch (error) {
    await database.close();
    throw error;
  }
}
