/**
 * Commits blocks, each whole in one synced write. The next block may be built while a write is
 * under way; those that are finished meanwhile share the next write.
 */
import { epochCodec } from '../consensus/model/epoch-codecs.js';
import type { Epoch } from '../consensus/model/epoch.js';
import { sealedDeliveryCodec, type FullDelivery } from '../consensus/model/seal.js';
import * as c from '../encoding/codec.js';
import type { Hash } from '../encoding/hex.js';
import { rlpBytes, rlpList, rlpUint } from '../encoding/rlp-writer.js';
import type { Batch, Database } from './database.js';
import type { Header } from './header.js';
import { HistoryPruner } from './history-pruner.js';
import { KEY } from './keys.js';
import { termsOf } from './log-index.js';
import { encodeLeftovers, Pruner } from './pruner.js';
import * as records from './records.js';
import { StateTable } from './state-table.js';

/** All that a block stores beside its state. What is undefined or empty did not change. */
export interface BlockWrites {
  readonly header: Header;
  /** What the block came from: a delivery, or for the genesis block a network's definition. */
  readonly origin: FullDelivery | { readonly chainId: number };
  /** Transactions that execution made itself. Their places follow the delivery's bodies. */
  readonly callbacks?: readonly Uint8Array[];
  readonly receipts: readonly (records.ReceiptRecord & { readonly hash: Hash })[];
  readonly dropped: readonly { readonly hash: Hash; readonly reason: string }[];
  readonly prelude: readonly records.AccountChange[];
  readonly encodedQueue: Uint8Array | undefined;
  readonly ledgerChanges: ReadonlyMap<string, Uint8Array>;
  readonly ledgerNames: readonly string[] | undefined;
  /** The epoch that starts with the next block. */
  readonly nextEpoch: Epoch | undefined;
}

const NOTHING_STORED: records.Head = { number: -1, oldestState: 0, nextNodeId: 1 };
const NO_BYTES = new Uint8Array();

export class ChainWriter {
  readonly state: StateTable;
  private readonly pruner: Pruner;
  private historyPruner: HistoryPruner | undefined;
  private storedHead: number;
  /** Oldest first. */
  private readonly unstored: BlockWrites[] = [];
  /** The write that has not begun, and so can still take blocks. */
  private open: { readonly batch: Batch; blocks: number } | undefined;
  private lastWrite = Promise.resolve();

  /** States are kept for `historyMs`, and nothing for more than `historyBlocks`. */
  constructor(
    private readonly db: Database,
    historyMs: number,
    private readonly historyBlocks = Infinity,
  ) {
    const stored = db.get(KEY.head);
    const head = stored ? c.decode(records.headCodec, stored) : NOTHING_STORED;
    this.state = new StateTable(db, head.nextNodeId);
    this.pruner = new Pruner(db, historyMs, historyBlocks, head.oldestState);
    this.storedHead = head.number;
  }

  get unstoredBlocks(): readonly BlockWrites[] {
    return this.unstored;
  }

  /** Resolves once the block is on disk. After a write fails, nothing more is written. */
  commit(block: BlockWrites): Promise<void> {
    const group = (this.open ??= this.schedule());
    // Should this throw half way, the write that is scheduled must not store the half.
    const blocks = group.blocks;
    group.blocks = NaN;
    this.stage(group.batch, block);
    group.blocks = blocks + 1;
    this.unstored.push(block);
    return this.lastWrite;
  }

  /** Resolves when no write is under way, whatever became of them. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.lastWrite]);
  }

  private schedule(): { batch: Batch; blocks: number } {
    const group = { batch: this.db.batch(), blocks: 0 };
    this.lastWrite = this.lastWrite.then(async () => {
      this.open = undefined;
      if (Number.isNaN(group.blocks)) throw new Error('a later block could not be stored');
      await group.batch.write();
      this.storedHead += group.blocks;
      this.unstored.splice(0, group.blocks);
      this.state.markStored(group.blocks);
    });
    // Each block reports the failure through its own `commit`.
    this.lastWrite.catch(() => undefined);
    return group;
  }

  private stage(batch: Batch, block: BlockWrites): void {
    const { header, origin, dropped } = block;
    const { number } = header;
    const retired = this.state.stage(batch);
    if ('chainId' in origin) {
      const network = { genesisHash: header.hash, chainId: origin.chainId };
      batch.put(KEY.network, c.encode(records.networkCodec, network));
    } else {
      this.pruner.prune(
        batch,
        this.storedHead,
        header.timestampMs,
        retired.length + dropped.length,
      );
      this.pruneHistory(batch);
      const hashes = dropped.map(({ hash }) => hash);
      batch.put(KEY.leftovers(number), encodeLeftovers(retired, hashes));
      batch.put(KEY.delivery(number), c.encode(sealedDeliveryCodec, origin));
      batch.put(KEY.bodies(number), rlpList(origin.bodies.map(rlpBytes)));
    }
    stageHeader(batch, header);
    if (block.receipts.length > 0) stageTransactions(batch, block);
    for (const { hash, reason } of dropped) {
      batch.put(KEY.dropReason(hash), c.encode(records.textCodec, reason));
    }
    stageConsensusState(batch, block);
    const head = { number, oldestState: this.pruner.oldestState, nextNodeId: this.state.nextId };
    batch.put(KEY.head, c.encode(records.headCodec, head));
  }

  private pruneHistory(batch: Batch): void {
    const keepFrom = Math.min(this.storedHead - this.historyBlocks + 1, this.pruner.oldestState);
    if (keepFrom > 1) (this.historyPruner ??= new HistoryPruner(this.db)).prune(batch, keepFrom);
  }
}

export function stageHeader(batch: Batch, header: Header): void {
  batch.put(KEY.header(header.number), c.encode(records.headerCodec, header));
  batch.put(KEY.blockNumber(header.hash), rlpUint(header.number));
}

export function stageTransactions(
  batch: Batch,
  block: Pick<BlockWrites, 'header' | 'callbacks' | 'receipts' | 'prelude'>,
): void {
  const { header, callbacks, receipts, prelude } = block;
  const { number } = header;
  if (callbacks?.length) batch.put(KEY.callbacks(number), rlpList(callbacks.map(rlpBytes)));
  batch.put(KEY.receipts(number), c.encode(records.receiptsCodec, receipts));
  batch.put(KEY.prelude(number), c.encode(records.preludeCodec, prelude));
  receipts.forEach(({ hash }, index) => {
    batch.put(KEY.location(hash), c.encode(records.locationCodec, { number, index }));
  });
  for (const term of termsOf(receipts.flatMap(({ logs }) => logs))) {
    batch.put(KEY.logTerm(term, number), NO_BYTES);
  }
}

function stageConsensusState(batch: Batch, block: BlockWrites): void {
  const { encodedQueue, ledgerChanges, ledgerNames, nextEpoch } = block;
  if (encodedQueue) batch.put(KEY.queue, encodedQueue);
  if (ledgerNames) batch.put(KEY.ledgerNames, c.encode(records.ledgerNamesCodec, ledgerNames));
  for (const [name, part] of ledgerChanges) {
    if (part.length > 0) batch.put(KEY.ledgerPart(name), part);
    else batch.del(KEY.ledgerPart(name));
  }
  if (nextEpoch) stageEpoch(batch, nextEpoch, block.header.number + 1);
}

export function stageEpoch(batch: Batch, epoch: Epoch, firstBlock: number): void {
  const record = { firstBlock, encoded: c.encode(epochCodec, epoch) };
  batch.put(KEY.epoch(epoch.number), c.encode(records.epochRecordCodec, record));
}
