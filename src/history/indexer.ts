/** Follows the stored chain, and adds each block to the index. */
import * as c from '../encoding/codec.js';
import {
  HistoryUnavailableError,
  StateUnavailableError,
  type ChainStore,
} from '../storage/chain-store.js';
import type { Batch, Database } from '../storage/database.js';
import type { Header } from '../storage/header.js';
import { parseTransaction } from '../transaction/decode.js';
import { at } from '../util/at.js';
import { NO_EFFECTS, type Effects } from './effects.js';
import { stageTransaction } from './entries.js';
import { blockOf, KEY, progressCodec, readProgress, type Progress } from './records.js';
import { mayRunCode, replayBlock } from './replay.js';

/** A batch ends with the block that reaches either of these. */
const BATCH_BLOCKS = 1024;
const BATCH_GAS = 30_000_000;
/** Records looked at for each batch, on a node that deletes old blocks. */
const SWEPT_RECORDS = 4096;

export class Indexer {
  progress: Progress;
  /** Where the sweep goes on, and the chain's first block when it last started over. */
  #sweep: { from: Uint8Array | undefined; firstBlock: number } = { from: undefined, firstBlock: 0 };

  constructor(
    private readonly store: ChainStore,
    private readonly db: Database,
  ) {
    this.progress = readProgress(db, store);
  }

  get isBehind(): boolean {
    return this.progress.lastBlock < this.store.extent().number;
  }

  /** Indexes some more blocks, all of them or none. */
  async advance(): Promise<void> {
    const batch = this.db.batch();
    let { progress } = this;
    for (let blocks = 0, gas = 0; blocks < BATCH_BLOCKS && gas < BATCH_GAS; blocks++) {
      try {
        const header = this.store.header(progress.lastBlock + 1);
        if (!header) break;
        progress = await this.#stageBlock(batch, header, progress);
        gas += header.gasUsed;
      } catch (error) {
        if (!(error instanceof HistoryUnavailableError)) throw error;
        progress = { ...progress, firstBlock: error.firstBlock, lastBlock: error.firstBlock - 1 };
      }
    }
    await this.#stageSweep(batch);
    batch.put(KEY.progress, c.encode(progressCodec, progress));
    // A power cut loses the latest batches whole, and they are made again from the chain.
    await batch.write({ sync: false });
    this.progress = progress;
  }

  async #stageBlock(batch: Batch, header: Header, before: Progress): Promise<Progress> {
    const { number, hash } = header;
    const executed = this.store.transactions(number);
    const transactions = executed.map(({ raw }) => parseTransaction(raw));
    const runnable = transactions.filter(mayRunCode).length;
    const effects = runnable > 0 ? await this.#effectsOf(header) : [];
    executed.forEach((each, index) =>
      stageTransaction(batch, each, at(transactions, index), effects?.[index] ?? NO_EFFECTS),
    );
    const untraced = effects
      ? before.untraced
      : {
          firstBlock: before.untraced?.firstBlock ?? number,
          lastBlock: number,
          transactions: (before.untraced?.transactions ?? 0) + runnable,
        };
    return { ...before, lastBlock: number, lastHash: hash, untraced };
  }

  /** Undefined if the state that the block ran on was pruned. */
  async #effectsOf(header: Header): Promise<Effects[] | undefined> {
    try {
      return await replayBlock(this.store, header);
    } catch (error) {
      if (error instanceof StateUnavailableError) return undefined;
      throw error;
    }
  }

  /** Deletes what points into deleted blocks. Keys are sorted by address, so it walks them all. */
  async #stageSweep(batch: Batch): Promise<void> {
    const firstBlock = this.store.firstBlock();
    const sweep = this.#sweep;
    if (!sweep.from && sweep.firstBlock === firstBlock) return;
    if (!sweep.from) sweep.firstBlock = firstBlock;
    const range = sweep.from && { gte: sweep.from };
    const records = await this.db.entries({ ...range, limit: SWEPT_RECORDS });
    for (const [key, value] of records) {
      if ((blockOf(key, value) ?? firstBlock) < firstBlock) batch.del(key);
    }
    sweep.from = records.length === SWEPT_RECORDS ? records.at(-1)?.[0] : undefined;
  }
}
