import * as c from '../encoding/codec.js';
import { ChainStore } from './chain-store.js';
import type { Batch, Database } from './database.js';
import type { Header } from './header.js';
import { BLOCKHASH_WINDOW, readHistory } from './history.js';
import { KEY } from './keys.js';
import { termsOf } from './log-index.js';
import { historyCodec, signedSealCodec } from './records.js';

/** Deletions in one commit, beyond one block's, so that a backlog shrinks without a pause. */
const CATCH_UP_DELETIONS = 2048;

/** More than a transaction can wait in the carry-over queue. */
export const BODY_REACH_MS = 180_000;

/**
 * Deletes old blocks, a little in each commit, in two steps. A block first loses its receipts and
 * its indexes, and can no longer be read. Its header and delivery go once no later block needs them.
 */
export class HistoryPruner {
  private readonly store: ChainStore;
  private firstBlock: number;
  private firstHeader: number;

  constructor(db: Database) {
    this.store = new ChainStore(db);
    ({ firstBlock: this.firstBlock, firstHeader: this.firstHeader } = readHistory(db));
  }

  /** `keepFrom` is a stored block. */
  prune(batch: Batch, keepFrom: number): void {
    if (keepFrom <= Math.max(1, this.firstBlock)) return;
    for (let room = CATCH_UP_DELETIONS; room > 0 && this.firstBlock < keepFrom;) {
      if (this.firstBlock > 0) room -= this.hide(batch, this.firstBlock);
      this.firstBlock++;
    }
    for (let room = CATCH_UP_DELETIONS; room > 0 && !this.isNeeded(this.firstHeader);) {
      room -= this.erase(batch, this.firstHeader++);
    }
    const { firstBlock, firstHeader } = this;
    batch.put(KEY.history, c.encode(historyCodec, { firstBlock, firstHeader }));
  }

  private hide(batch: Batch, number: number): number {
    const transactions = this.store.transactions(number);
    const terms = termsOf(transactions.flatMap(({ logs }) => logs));
    batch.del(KEY.blockNumber(this.headerOf(number).hash));
    batch.del(KEY.receipts(number));
    for (const { hash } of transactions) batch.del(KEY.location(hash));
    for (const term of terms) batch.del(KEY.logTerm(term, number));
    return 2 + transactions.length + terms.size;
  }

  /**
   * A kept block may read this one's hash, or have run a transaction that this one's delivery
   * brought. And consensus resumes from the deliveries of the head's epoch.
   */
  private isNeeded(number: number): boolean {
    if (number + BLOCKHASH_WINDOW >= this.firstBlock) return true;
    const parent = this.headerOf(this.firstBlock - 1);
    const { timestampMs, epoch } = this.headerOf(number);
    return timestampMs + BODY_REACH_MS > parent.timestampMs || epoch === parent.epoch;
  }

  private erase(batch: Batch, number: number): number {
    const header = this.headerOf(number);
    if (this.headerOf(number + 1).epoch > header.epoch) this.eraseEpoch(batch, header);
    const keys = [KEY.header, KEY.delivery, KEY.bodies, KEY.callbacks].map((key) => key(number));
    for (const key of keys) batch.del(key);
    return keys.length;
  }

  /** Its last seal stays, since a node with an older checkpoint needs that to learn the next key. */
  private eraseEpoch(batch: Batch, last: Header): void {
    const seal = this.store.signedSeal(last.number);
    if (seal) batch.put(KEY.handOver(last.epoch), c.encode(signedSealCodec, seal));
    batch.put(KEY.epochStart(last.epoch + 1), c.encode(c.uint, last.timestampMs));
    if (last.epoch === 0) return;
    batch.del(KEY.epoch(last.epoch));
    batch.del(KEY.epochStart(last.epoch));
  }

  private headerOf(number: number): Header {
    return this.store.keptHeader(number);
  }
}
