/**
 * Keeps the transactions that users gave this node on disk, so that they outlive a crash. A record
 * is keyed by its sequence number, and a restart replays them in the order of their acceptance. A
 * dropped transaction's record becomes the reason for the drop.
 */
import { setImmediate } from 'node:timers/promises';
import { MAX_TRANSACTION_BYTES } from '../consensus/model/limits.js';
import { keccakHex } from '../crypto/hash.js';
import * as c from '../encoding/codec.js';
import type { Hash } from '../encoding/hex.js';
import { openDatabase, type Database } from '../storage/database.js';
import { TransactionError, type CheckedTransaction } from '../transaction/transaction.js';
import { STORED_DROP_REASONS } from './limits.js';
import type { TransactionPool } from './transaction-pool.js';

const FORMAT = { name: 'pool', version: 1 };
const KEY_BYTES = 6;
const MAX_REASON_BYTES = 1024;

type PoolRecord =
  | { readonly type: 'accepted'; readonly raw: Uint8Array }
  | { readonly type: 'dropped'; readonly hash: Hash; readonly reason: string };

const reasonCodec = c.mapped(
  c.bytes(MAX_REASON_BYTES),
  (bytes) => Buffer.from(bytes).toString(),
  (text: string) => Buffer.from(text).subarray(0, MAX_REASON_BYTES),
);

const recordCodec = c.union<PoolRecord>({
  accepted: { raw: c.bytes(MAX_TRANSACTION_BYTES) },
  dropped: { hash: c.hash, reason: reasonCodec },
});

export class PoolStore {
  private readonly sequences = new Map<Hash, number>();
  /** The sequence numbers of the drop records, oldest first. */
  private readonly drops: number[] = [];
  private nextSequence = 0;
  /** What the next write will do. An absent record is a deletion. */
  private changes = new Map<number, PoolRecord | undefined>();
  private isWriteScheduled = false;
  /** The latest write. Each waits for the one before, so once one fails, all do. */
  private written = Promise.resolve();

  private constructor(
    private readonly database: Database,
    private readonly pool: TransactionPool,
    private readonly onFault: (error: unknown) => void,
  ) {}

  /** Puts what the store holds back into the pool. `onFault` hears of a write that failed. */
  static async open(
    dir: string,
    pool: TransactionPool,
    onFault: (error: unknown) => void,
  ): Promise<PoolStore> {
    const database = await openDatabase(dir, FORMAT);
    const poolStore = new PoolStore(database, pool, onFault);
    pool.on('removed', poolStore.onRemoved);
    try {
      for (const [key, value] of await database.entries()) {
        poolStore.replay(Buffer.from(key).readUIntBE(0, KEY_BYTES), c.decode(recordCodec, value));
      }
    } catch (error) {
      await poolStore.close();
      throw error;
    }
    return poolStore;
  }

  /** Adds to the pool at once, and resolves when the transaction is on disk. */
  async submit(raw: Uint8Array): Promise<CheckedTransaction> {
    const transaction = this.pool.add(raw);
    const sequence = this.nextSequence++;
    this.sequences.set(transaction.hash, sequence);
    this.change(sequence, { type: 'accepted', raw: transaction.raw });
    await this.written;
    return transaction;
  }

  async close(): Promise<void> {
    this.pool.off('removed', this.onRemoved);
    await Promise.allSettled([this.written]);
    await this.database.close();
  }

  private replay(sequence: number, record: PoolRecord): void {
    this.nextSequence = sequence + 1;
    if (record.type === 'dropped') {
      this.pool.noteDropped(record.hash, record.reason);
      this.drops.push(sequence);
      return;
    }
    const hash = keccakHex(record.raw);
    this.sequences.set(hash, sequence);
    if (this.pool.find(hash) !== undefined) return;
    try {
      this.pool.add(record.raw);
    } catch (error) {
      if (!(error instanceof TransactionError)) throw error;
      const isExecuted = this.pool.status(hash).status === 'executed';
      if (!isExecuted) this.pool.noteDropped(hash, error.message);
      this.onRemoved(hash, isExecuted ? undefined : error.message);
    }
  }

  private readonly onRemoved = (hash: Hash, reason: string | undefined): void => {
    const sequence = this.sequences.get(hash);
    if (sequence === undefined) return;
    this.sequences.delete(hash);
    this.change(sequence, reason === undefined ? undefined : { type: 'dropped', hash, reason });
    if (reason === undefined) return;
    this.drops.push(sequence);
    for (const old of this.drops.splice(0, this.drops.length - STORED_DROP_REASONS)) {
      this.change(old, undefined);
    }
  };

  /** All that changes while one write is under way goes into the next, with one sync for all. */
  private change(sequence: number, record: PoolRecord | undefined): void {
    this.changes.set(sequence, record);
    if (this.isWriteScheduled) return;
    this.isWriteScheduled = true;
    this.written = this.written.then(() => setImmediate()).then(() => this.write());
    this.written.catch(this.onFault);
  }

  private write(): Promise<void> {
    const { changes } = this;
    this.changes = new Map();
    this.isWriteScheduled = false;
    const batch = this.database.batch();
    let sync = false;
    for (const [sequence, record] of changes) {
      const key = Buffer.alloc(KEY_BYTES);
      key.writeUIntBE(sequence, 0, KEY_BYTES);
      if (record === undefined) batch.del(key);
      else batch.put(key, c.encode(recordCodec, record));
      // A lost deletion is harmless: the replay finds the transaction executed.
      sync ||= record !== undefined;
    }
    return batch.write({ sync });
  }
}
