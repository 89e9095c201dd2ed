import { fromHex, type Hash, type Hex } from '../encoding/hex.js';
import { BoundedCache } from './bounded-cache.js';
import { asBuffer } from './chain-store.js';
import type { Batch, Database } from './database.js';
import { KEY } from './keys.js';
import type { StateData } from './state-reader.js';
import { damaged } from './storage-error.js';
import type { NodeStore } from './trie/update.js';

export interface StateStore extends NodeStore, StateData {
  saveCode(codeHash: Hash, code: Uint8Array): void;
  /** The address or slot behind a new key of a trie. Only `dexon export` needs it. */
  savePreimage(key: string, name: Hex): void;
}

/** What one block adds to the state's records, and takes out of use. */
export interface StateWrites {
  /** The id of the first node. The others follow it. */
  readonly firstId: number;
  readonly nodes: Buffer[];
  readonly codes: Map<Hash, Uint8Array>;
  readonly preimages: Map<string, Hex>;
  readonly retired: number[];
}

/** The size of one generation of the cache. */
const CACHED_NODE_BYTES = 24 * 1024 * 1024;
const NODE_OVERHEAD_BYTES = 150;

/** Trie nodes and code, for the one writer. It can read what is not on disk yet. */
export class StateTable implements StateStore {
  private current: StateWrites;
  /** Oldest first, and ending with `current`. */
  private readonly unstored: StateWrites[] = [];
  private readonly cache = new BoundedCache<number, Buffer>(
    CACHED_NODE_BYTES,
    (record) => record.length + NODE_OVERHEAD_BYTES,
  );

  constructor(
    private readonly db: Database,
    nextId: number,
  ) {
    this.current = this.begin(nextId);
  }

  get nextId(): number {
    return this.current.firstId + this.current.nodes.length;
  }

  load(id: number): Buffer {
    const cached = this.cache.get(id);
    if (cached) return cached;
    const writes = this.unstored.findLast(({ firstId }) => firstId <= id);
    const record = writes ? writes.nodes[id - writes.firstId] : this.db.get(KEY.trieNode(id));
    if (!record) throw damaged(this.db.dir, `trie node ${id} is missing`);
    const buffer = asBuffer(record);
    this.cache.set(id, buffer);
    return buffer;
  }

  save(record: Buffer): number {
    const id = this.nextId;
    this.current.nodes.push(record);
    this.cache.set(id, record);
    return id;
  }

  retire(id: number): void {
    this.current.retired.push(id);
    this.cache.delete(id);
  }

  loadCode(codeHash: Hash): Uint8Array {
    const writes = this.unstored.find(({ codes }) => codes.has(codeHash));
    const code = writes?.codes.get(codeHash) ?? this.db.get(KEY.code(codeHash));
    if (!code) throw damaged(this.db.dir, `the code ${codeHash} is missing`);
    return code;
  }

  saveCode(codeHash: Hash, code: Uint8Array): void {
    if (code.length > 0) this.current.codes.set(codeHash, code);
  }

  savePreimage(key: string, name: Hex): void {
    this.current.preimages.set(key, name);
  }

  /** Ends a block: puts its records in the batch, and returns the nodes that it retired. */
  stage(batch: Batch): readonly number[] {
    const { firstId, nodes, codes, preimages, retired } = this.current;
    nodes.forEach((record, index) => batch.put(KEY.trieNode(firstId + index), record));
    for (const [codeHash, code] of codes) batch.put(KEY.code(codeHash), code);
    for (const [key, name] of preimages) batch.put(KEY.preimage(`0x${key}`), fromHex(name));
    this.current = this.begin(this.nextId);
    return retired;
  }

  /** The oldest staged blocks are on disk. */
  markStored(blocks: number): void {
    this.unstored.splice(0, blocks);
  }

  private begin(firstId: number): StateWrites {
    const writes = { firstId, nodes: [], codes: new Map(), preimages: new Map(), retired: [] };
    this.unstored.push(writes);
    return writes;
  }
}
