import * as c from '../encoding/codec.js';
import type { Hash } from '../encoding/hex.js';
import { asBuffer } from './chain-store.js';
import type { Batch, Database } from './database.js';
import { KEY, NUMBER_BYTES } from './keys.js';
import { headerCodec, leftoversCodec } from './records.js';
import { damaged } from './storage-error.js';

/** How long, in consensus time, a state is kept after the next block replaced it. */
export const DEFAULT_HISTORY_MS = 10 * 60_000;

/** Deletions in one commit beyond those that keep pace, so that a backlog shrinks without a pause. */
const CATCH_UP_DELETIONS = 4096;

export function encodeLeftovers(retired: readonly number[], dropped: readonly Hash[]): Uint8Array {
  const ids = Buffer.alloc(retired.length * NUMBER_BYTES);
  retired.forEach((id, index) => ids.writeUIntBE(id, index * NUMBER_BYTES, NUMBER_BYTES));
  return c.encode(leftoversCodec, { retired: ids, dropped });
}

/** Deletes old states, a little in each block's commit. */
export class Pruner {
  /** When the oldest state was replaced, if that has been read. */
  private replacedAtMs: number | undefined;

  constructor(
    private readonly db: Database,
    private readonly historyMs: number,
    private readonly historyBlocks: number,
    public oldestState: number,
  ) {}

  /** `added` is how much the new block leaves to be deleted later. */
  prune(batch: Batch, storedHead: number, nowMs: number, added: number): void {
    const keepFrom = storedHead - this.historyBlocks + 1;
    for (let room = added + CATCH_UP_DELETIONS; room > 0 && this.oldestState < storedHead;) {
      const next = this.oldestState + 1;
      this.replacedAtMs ??= c.decode(headerCodec, this.require(KEY.header(next))).timestampMs;
      if (next > keepFrom && nowMs - this.replacedAtMs <= this.historyMs) return;
      room -= this.deleteLeftovers(batch, next);
      this.oldestState = next;
      this.replacedAtMs = undefined;
    }
  }

  private deleteLeftovers(batch: Batch, block: number): number {
    const { retired, dropped } = c.decode(leftoversCodec, this.require(KEY.leftovers(block)));
    const ids = asBuffer(retired);
    for (let offset = 0; offset < ids.length; offset += NUMBER_BYTES) {
      batch.del(KEY.trieNode(ids.readUIntBE(offset, NUMBER_BYTES)));
    }
    for (const hash of dropped) batch.del(KEY.dropReason(hash));
    batch.del(KEY.leftovers(block));
    batch.del(KEY.prelude(block));
    return ids.length / NUMBER_BYTES + dropped.length + 2;
  }

  private require(key: Uint8Array): Uint8Array {
    const found = this.db.get(key);
    if (!found) throw damaged(this.db.dir, `a record of block ${this.oldestState + 1} is missing`);
    return found;
  }
}
