import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { fullDeliveryCodec } from '../../consensus/model/seal.js';
import * as c from '../../encoding/codec.js';
import type { ChainSpec } from '../../execution/chain-spec.js';
import { Executor } from '../../execution/executor.js';
import { prepareDatabase } from '../../execution/prepare-database.js';
import type { ChainStore } from '../../storage/chain-store.js';
import type { Database } from '../../storage/database.js';
import { PREIMAGE_KEYS } from '../../storage/keys.js';

const BLOCKS_AT_ONCE = 32;
const PREIMAGES_AT_ONCE = 10_000;

export interface Replay {
  /** It must hold the whole history. */
  readonly store: ChainStore;
  readonly spec: ChainSpec;
  readonly number: number;
  /** A scratch folder, which is deleted afterwards. */
  readonly dir: string;
  readonly onProgress: (block: number) => void;
}

/**
 * Executes the chain again up to a block, and lets `use` read that block's state. The node keeps the
 * addresses and slots that this brings to light, so it is not needed for those a second time.
 */
export async function withReplay<T>(
  replay: Replay,
  use: (copy: ChainStore) => Promise<T>,
): Promise<T> {
  const { store, spec, number, dir } = replay;
  rmSync(dir, { recursive: true, force: true });
  const copy = await prepareDatabase(dir, spec);
  try {
    await execute(replay, new Executor(copy, 0));
    assert.equal(copy.head().hash, store.hashOf(number), 'a replay gives the same blocks');
    await copyPreimages(copy.db, store.db);
    return await use(copy);
  } finally {
    await copy.close();
    rmSync(dir, { recursive: true, force: true });
  }
}

async function execute({ store, number, onProgress }: Replay, executor: Executor): Promise<void> {
  try {
    for (let done = 0; done < number; done += BLOCKS_AT_ONCE) {
      onProgress(done);
      const jobs = Array.from({ length: Math.min(BLOCKS_AT_ONCE, number - done) }, (_, index) => {
        const encoded = store.encodedFullDelivery(done + 1 + index);
        assert(encoded, 'the whole history is stored');
        return { ...c.decode(fullDeliveryCodec, encoded), senders: [] };
      });
      await Promise.all(jobs.map((job) => executor.execute(job)));
    }
  } finally {
    await executor.settled();
  }
}

async function copyPreimages(from: Database, to: Database): Promise<void> {
  for (let { gte } = PREIMAGE_KEYS; ;) {
    const page = await from.entries({ ...PREIMAGE_KEYS, gte, limit: PREIMAGES_AT_ONCE });
    const last = page.at(-1);
    if (!last) return;
    const batch = to.batch();
    for (const [key, name] of page) batch.put(key, name);
    await batch.write();
    gte = Buffer.concat([last[0], Uint8Array.of(0)]);
  }
}
