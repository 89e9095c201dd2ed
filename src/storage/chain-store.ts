/**
 * Reads the stored chain, from any thread. A block becomes visible whole, and only once it is synced
 * to disk. All but the head, the ledger and the queue is written once, so it can be cached.
 */
import { updateLedger } from '../consensus/epoch/ledger-parts.js';
import type { Ledger } from '../consensus/epoch/ledger.js';
import { epochCodec } from '../consensus/model/epoch-codecs.js';
import type { Epoch } from '../consensus/model/epoch.js';
import { sealedDeliveryCodec, sealMessage, type SealedDelivery } from '../consensus/model/seal.js';
import { keccakHex } from '../crypto/hash.js';
import * as c from '../encoding/codec.js';
import type { Address, Hash } from '../encoding/hex.js';
import { rlpPayload } from '../encoding/rlp-reader.js';
import { rlpList } from '../encoding/rlp-writer.js';
import { at } from '../util/at.js';
import { UserError } from '../util/user-error.js';
import { EMPTY_ACCOUNT, type Account } from './account.js';
import { BoundedCache } from './bounded-cache.js';
import { openDatabase, type Database, type Get } from './database.js';
import type { Header } from './header.js';
import { HistoryUnavailableError, readHistory, requireHistory } from './history.js';
import { KEY } from './keys.js';
import type { ExecutedTransaction } from './receipt.js';
import * as records from './records.js';
import { StateReader } from './state-reader.js';
import { damaged } from './storage-error.js';
import type { NodeSource } from './trie/read.js';
import { chainTuning } from './tuning.js';

export { HistoryUnavailableError };

/** The state of that block was pruned. */
export class StateUnavailableError extends UserError {
  override name = 'StateUnavailableError';
}

export interface StoredEpoch {
  readonly epoch: Epoch;
  /** In the current epoch this may be one past the head. */
  readonly firstBlock: number;
  /** Undefined while the epoch lasts. */
  readonly lastBlock: number | undefined;
  /** The consensus time before its first block. */
  readonly startMs: number;
}

export interface ConsensusState {
  readonly number: number;
  readonly ledgerParts: ReadonlyMap<string, Uint8Array>;
  readonly queue: readonly records.Queued[];
}

const MIB = 1024 * 1024;
/** Each is the size of one generation of a cache. */
const CACHED_HEADERS = 512;
const CACHED_ACCOUNTS = 1024;
const CACHED_BYTES = 8 * MIB;
/** About what the objects around a cached item take. */
const OVERHEAD_BYTES = 400;

export function openChainDatabase(dir: string, cacheMb?: number): Promise<Database> {
  return openDatabase(dir, records.CHAIN_FORMAT, chainTuning(cacheMb));
}

/** For another thread of the process that has the chain open. */
export async function openChainStore(dir: string): Promise<ChainStore> {
  return new ChainStore(await openChainDatabase(dir));
}

export class ChainStore {
  readonly genesisHash: Hash;
  readonly chainId: number;
  private readonly headers = new BoundedCache<number, Header>(CACHED_HEADERS);
  /** By block and address: the pool asks once for each of a sender's transactions. */
  private readonly accounts = new BoundedCache<string, Account>(CACHED_ACCOUNTS);
  private readonly blobs = new BoundedCache<number | Hash, Uint8Array>(CACHED_BYTES, weighBytes);
  private readonly deliveries = new BoundedCache<number, readonly Uint8Array[]>(
    CACHED_BYTES,
    (bodies) => bodies.reduce((sum, body) => sum + weighBytes(body), OVERHEAD_BYTES),
  );
  private readonly blocks = new BoundedCache<number, readonly ExecutedTransaction[]>(
    CACHED_BYTES,
    (block) => block.reduce((sum, each) => sum + weighTransaction(each), OVERHEAD_BYTES),
  );

  constructor(readonly db: Database) {
    const network = this.require(KEY.network, records.networkCodec);
    this.genesisHash = network.genesisHash;
    this.chainId = network.chainId;
  }

  close(): Promise<void> {
    return this.db.close();
  }

  /** Can move between two calls: take it once, and read the rest by its number. */
  head(): Header {
    return this.keptHeader(this.extent().number);
  }

  /** The numbers of the head and of the first block whose state is kept. */
  extent(): records.Head {
    return this.require(KEY.head, records.headCodec);
  }

  /** The first block that is kept whole, or 0 if all are. It can rise while the node runs. */
  firstBlock(): number {
    return readHistory(this.db).firstBlock;
  }

  /** Throws HistoryUnavailableError for a block between the genesis block and the first block. */
  requireHistory(number: number): void {
    requireHistory(this.db, number);
  }

  /** Undefined above the head. Throws as `requireHistory` does. */
  header(number: number): Header | undefined {
    this.requireHistory(number);
    return this.findHeader(number);
  }

  /** Undefined above the head. It reaches BLOCKHASH_WINDOW blocks below the first block. */
  hashOf(number: number): Hash | undefined {
    return this.findHeader(number)?.hash;
  }

  /** Also gives the headers just below the first block, of which only Ethereum's fields are exact. */
  keptHeader(number: number): Header {
    return this.headers.load(number, () =>
      c.decode(records.headerCodec, this.ofBlock(KEY.header, number)),
    );
  }

  headerByHash(hash: Hash): Header | undefined {
    const number = this.read(KEY.blockNumber(hash), c.uint);
    return number === undefined ? undefined : this.keptHeader(number);
  }

  /** A block's transactions with their receipts. None above the head. */
  transactions(number: number): readonly ExecutedTransaction[] {
    if (!this.header(number)?.transactionCount) return [];
    return this.blocks.load(number, () => this.loadTransactions(number));
  }

  locate(hash: Hash): records.Location | undefined {
    return this.read(KEY.location(hash), records.locationCodec);
  }

  transaction(hash: Hash): ExecutedTransaction | undefined {
    const location = this.locate(hash);
    return location && at(this.transactions(location.number), location.index);
  }

  /** Why a recently ordered transaction could not run. It may have been sent again since. */
  dropReason(hash: Hash): string | undefined {
    return this.read(KEY.dropReason(hash), records.textCodec);
  }

  /** At the head. An account that does not exist reads as an empty one. */
  account(address: Address): Account {
    const { number } = this.extent();
    const load = (): Account => this.stateAt(number).account(address) ?? EMPTY_ACCOUNT;
    return this.accounts.load(`${number} ${address}`, load);
  }

  /** The state after a stored block. Throws StateUnavailableError, now or on reading, if pruned. */
  stateAt(number: number): StateReader {
    this.requireState(number);
    const { stateId, stateRoot } = this.keptHeader(number);
    const blob = (name: number | Hash): Uint8Array =>
      this.blobs.load(name, () =>
        typeof name === 'number'
          ? asBuffer(this.ofState(KEY.trieNode(name), number))
          : this.ofState(KEY.code(name), number),
      );
    const data = { load: (id: number) => blob(id) as Buffer, loadCode: blob };
    return new StateReader(data, { id: stateId, hash: stateRoot });
  }

  /** That state's trie for one long pass, which would only empty the cache. Throws likewise. */
  trieAt(number: number): { nodes: NodeSource; rootId: number } {
    this.requireState(number);
    const load = (id: number): Buffer => asBuffer(this.ofState(KEY.trieNode(id), number));
    return { nodes: { load }, rootId: this.keptHeader(number).stateId };
  }

  /** The address or slot behind a key of a trie, unless only the first release has written it. */
  preimage(key: string): Uint8Array | undefined {
    return this.db.get(KEY.preimage(`0x${key}`));
  }

  /** What the protocol wrote before a block's transactions. Kept only for blocks that have some. */
  prelude(number: number): readonly records.AccountChange[] {
    const found = this.read(KEY.prelude(number), records.preludeCodec);
    this.requireHistory(number);
    this.requireState(number - 1);
    return found ?? [];
  }

  /** Undefined for the genesis block and above the head. Some are kept below the first block. */
  sealedDelivery(number: number): SealedDelivery | undefined {
    if (number < 1 || !this.has(number)) return undefined;
    return c.decode(sealedDeliveryCodec, this.ofBlock(KEY.delivery, number));
  }

  /** Undefined where `sealedDelivery` is. */
  signedSeal(number: number): records.SignedSeal | undefined {
    const sealed = this.sealedDelivery(number);
    if (!sealed) return undefined;
    const { delivery, seal } = sealed;
    return { message: sealMessage(this.genesisHash, delivery, seal), signature: seal.signature };
  }

  /** An epoch's last seal. Undefined while it lasts, or if it ended before the node's checkpoint. */
  handOver(epoch: number): records.SignedSeal | undefined {
    const kept = this.read(KEY.handOver(epoch), records.signedSealCodec);
    const next = kept ? undefined : this.read(KEY.epoch(epoch + 1), records.epochRecordCodec);
    const isStored = next && this.db.get(KEY.delivery(next.firstBlock - 1));
    return isStored ? this.signedSeal(next.firstBlock - 1) : kept;
  }

  /** As `fullDeliveryCodec` would encode it. Undefined unless the block is kept whole. */
  encodedFullDelivery(number: number): Uint8Array | undefined {
    if (number < Math.max(1, this.firstBlock()) || !this.has(number)) return undefined;
    const sealed = this.ofBlock(KEY.delivery, number);
    return rlpList([rlpPayload(sealed), this.ofBlock(KEY.bodies, number)]);
  }

  body({ number, index }: records.Location): Uint8Array {
    return at(this.bodies(number), index);
  }

  /**
   * An epoch is stored with the last block of the one before. Throws HistoryUnavailableError for one
   * that ended before the first block, other than epoch 0.
   */
  epoch(number: number): StoredEpoch | undefined {
    const record = this.read(KEY.epoch(number), records.epochRecordCodec);
    const first = this.firstBlock();
    if (number > 0 && number < this.keptHeader(first).epoch) {
      throw new HistoryUnavailableError(`epoch ${number}`, first);
    }
    if (!record) return undefined;
    const next = this.read(KEY.epoch(number + 1), records.epochRecordCodec);
    return {
      epoch: c.decode(epochCodec, record.encoded),
      firstBlock: record.firstBlock,
      lastBlock: next && next.firstBlock - 1,
      startMs:
        this.read(KEY.epochStart(number), c.uint) ??
        this.keptHeader(record.firstBlock - 1).timestampMs,
    };
  }

  /** The epoch ledger at the head. */
  ledger(): Ledger {
    return updateLedger(undefined, this.ledgerParts());
  }

  ledgerParts(): Map<string, Uint8Array> {
    return this.db.atOnce((get) => this.readLedgerParts(get));
  }

  /** The head's number with its ledger and its queue, whatever is written meanwhile. */
  consensusState(): ConsensusState {
    return this.db.atOnce((get) => ({
      number: c.decode(records.headCodec, this.requireBytes(KEY.head, get)).number,
      ledgerParts: this.readLedgerParts(get),
      queue: c.decode(records.queueCodec, this.requireBytes(KEY.queue, get)),
    }));
  }

  /** The carry-over queue at the head. `body` gives the bytes of an entry. */
  queue(): readonly records.Queued[] {
    return this.require(KEY.queue, records.queueCodec);
  }

  private has(number: number): boolean {
    return Number.isInteger(number) && number >= 0 && number <= this.extent().number;
  }

  private findHeader(number: number): Header | undefined {
    return this.headers.get(number) ?? (this.has(number) ? this.keptHeader(number) : undefined);
  }

  private requireState(number: number): void {
    const { number: head, oldestState } = this.extent();
    if (number > head) throw new RangeError(`block ${number} is above the head, ${head}`);
    if (number >= oldestState) return;
    throw new StateUnavailableError(
      `historical state of block ${number} is not available: ` +
        `this node keeps it from block ${oldestState} on; ask a node that runs with --archive`,
    );
  }

  private readLedgerParts(get: Get): Map<string, Uint8Array> {
    const names = c.decode(records.ledgerNamesCodec, this.requireBytes(KEY.ledgerNames, get));
    return new Map(names.map((name) => [name, this.requireBytes(KEY.ledgerPart(name), get)]));
  }

  private bodies(number: number): readonly Uint8Array[] {
    return this.deliveries.load(number, () => {
      // Read first, so that a block that is pruned meanwhile throws rather than seem to have none.
      const callbacks = this.read(KEY.callbacks(number), records.bodiesCodec) ?? [];
      return [...c.decode(records.bodiesCodec, this.ofBlock(KEY.bodies, number)), ...callbacks];
    });
  }

  private loadTransactions(blockNumber: number): ExecutedTransaction[] {
    let cumulativeGasUsed = 0;
    let logCount = 0;
    const receipts = c.decode(records.receiptsCodec, this.ofBlock(KEY.receipts, blockNumber));
    return receipts.map((record, index) => {
      const { sender, succeeded, gasUsed, logs } = record;
      const raw = this.body(record.body);
      cumulativeGasUsed += gasUsed;
      logCount += logs.length;
      return {
        hash: keccakHex(raw),
        raw,
        sender,
        blockNumber,
        index,
        succeeded,
        gasUsed,
        cumulativeGasUsed,
        logs,
        firstLogIndex: logCount - logs.length,
      };
    });
  }

  /** A record that is missing is damage, unless its block was pruned, perhaps just now. */
  private ofBlock(keyOf: (number: number) => Uint8Array, number: number): Uint8Array {
    const found = this.db.get(keyOf(number));
    if (!found) this.requireHistory(number);
    return found ?? this.requireBytes(keyOf(number));
  }

  private ofState(key: Uint8Array, number: number): Uint8Array {
    const found = this.db.get(key);
    if (found) return found;
    this.requireState(number);
    throw damaged(this.db.dir, `part of the state of block ${number} is missing`);
  }

  private read<T>(key: Uint8Array, codec: c.Codec<T>): T | undefined {
    const found = this.db.get(key);
    return found && c.decode(codec, found);
  }

  private require<T>(key: Uint8Array, codec: c.Codec<T>): T {
    return c.decode(codec, this.requireBytes(key));
  }

  private requireBytes(key: Uint8Array, get: Get = (each) => this.db.get(each)): Uint8Array {
    const found = get(key);
    if (found) return found;
    throw damaged(this.db.dir, `the record ${Buffer.from(key).toString('hex')} is missing`);
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function weighBytes(bytes: Uint8Array): number {
  return OVERHEAD_BYTES + bytes.length;
}

function weighTransaction({ raw, logs }: ExecutedTransaction): number {
  return logs.reduce((sum, log) => sum + weighBytes(log.data), weighBytes(raw));
}
