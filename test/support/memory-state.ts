import assert from 'node:assert/strict';
import type { Hash } from '../../src/encoding/hex.js';
import type { StateStore } from '../../src/storage/state-table.js';

/** Trie nodes and code in memory. Retired nodes stay readable until `prune`. */
export class MemoryState implements StateStore {
  readonly nodes = new Map<number, Buffer>();
  private readonly codes = new Map<Hash, Uint8Array>();
  private retired: number[] = [];
  private nextId = 1;

  load(id: number) {
    return this.nodes.get(id) ?? assert.fail(`no node ${id}`);
  }

  save(record: Buffer) {
    this.nodes.set(this.nextId, record);
    return this.nextId++;
  }

  retire(id: number) {
    this.retired.push(id);
  }

  prune() {
    for (const id of this.retired) assert(this.nodes.delete(id), `node ${id} was retired twice`);
    this.retired = [];
  }

  loadCode(codeHash: Hash) {
    return this.codes.get(codeHash) ?? assert.fail(`no code ${codeHash}`);
  }

  savePreimage() {}

  saveCode(codeHash: Hash, code: Uint8Array) {
    this.codes.set(codeHash, code);
  }
}
