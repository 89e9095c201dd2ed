/**
 * A state while it is fetched, from the root down. A stored parent gives the hash of each child, so
 * every piece is checked by itself, whoever sent it. It also gives each child its id, so a node goes
 * straight to its final place.
 *
 * The invariant: each child of a stored node is either stored with the hash that its parent names,
 * or is wanted with that hash. To move to a newer pivot is then only to want the new root in place
 * of the old one. Whatever is the same in both is kept, and the rest is replaced on the way down.
 */
import { keccak256, keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { fromHex, toHex, ZERO_HASH, type Hash } from '../../encoding/hex.js';
import { rlpHex } from '../../encoding/rlp-writer.js';
import { check } from '../../light/errors.js';
import { EMPTY_CODE_HASH, hashesOfAccount } from '../../storage/account.js';
import { asBuffer } from '../../storage/chain-store.js';
import type { Database } from '../../storage/database.js';
import { KEY } from '../../storage/keys.js';
import { textCodec } from '../../storage/records.js';
import { damaged } from '../../storage/storage-error.js';
import { decodeNode, fromRecord, toRecord, type Leaf } from '../../storage/trie/node.js';
import type { TrieNode } from '../../storage/trie/node.js';
import { EMPTY_ROOT } from '../../storage/trie/update.js';
import { KEY_NIBBLES, placesUnder, type Place } from '../../storage/trie/walk.js';
import { at } from '../../util/at.js';

export const ROOT_ID = 1;

export interface Want extends Place {
  /** A subtrie has no record yet, and a node has an outdated one. Code is wanted by its account. */
  readonly kind: 'subtrie' | 'node' | 'code';
  /** How its parent names it. For code, the hash. */
  readonly item: Uint8Array;
  /** Counts the pivots. A want may lie under one of a higher round, which may yet replace it. */
  readonly round: number;
}

const wantCodec = c.struct<Want>({
  id: c.uint,
  path: textCodec,
  kind: c.oneOf('subtrie', 'node', 'code'),
  item: c.bytes(33),
  round: c.uint,
});

interface Progress {
  readonly genesisHash: Hash;
  readonly stateRoot: Hash;
  readonly round: number;
  readonly nextId: number;
}

const progressCodec = c.struct<Progress>({
  genesisHash: c.hash,
  stateRoot: c.hash,
  round: c.uint,
  nextId: c.uint,
});

/** A stored node's reference to a child. */
interface Link extends Place {
  readonly item: Uint8Array;
}

/** What one checked piece changes. Nothing is changed until it is committed, before the next is made. */
export class Patch {
  /** Undefined deletes. */
  readonly records: [key: Uint8Array, value: Uint8Array | undefined][] = [];
  readonly wants = new Map<number, Want | undefined>();
  /** Leaves that came without their address or slot. */
  unnamedLeaves = 0;

  constructor(public progress: Progress) {}
}

export class PartialState {
  private constructor(
    private readonly db: Database,
    private progress: Progress,
    private readonly wants: Map<number, Want>,
  ) {}

  /** Takes up an earlier download of this network's state, or else empties the database. */
  static async open(db: Database, genesisHash: Hash): Promise<PartialState> {
    const stored = db.get(KEY.download);
    const progress = stored && c.decode(progressCodec, stored);
    if (progress?.genesisHash !== genesisHash) {
      await db.clear();
      const nothing = { genesisHash, stateRoot: ZERO_HASH, round: 0, nextId: ROOT_ID + 1 };
      return new PartialState(db, nothing, new Map());
    }
    const entries = await db.entries({ gte: KEY.wanted(0), lt: KEY.wanted(2 ** 48 - 1) });
    const wants = entries.map(([, value]) => c.decode(wantCodec, value));
    return new PartialState(db, progress, new Map(wants.map((want) => [want.id, want])));
  }

  get nextId(): number {
    return this.progress.nextId;
  }

  get isComplete(): boolean {
    return this.progress.round > 0 && this.wants.size === 0;
  }

  /** Of the range of accounts. Keys are hashes, so it is also about the share of their number. */
  get fraction(): number {
    let missing = this.progress.round > 0 ? 0 : 1;
    for (const { kind, path } of this.wants.values()) {
      if (kind === 'subtrie') missing += 16 ** -path.length;
    }
    return 1 - missing;
  }

  /** What may be asked for now. The newest are last, and taking those first keeps their number small. */
  due(): Want[] {
    const wants = [...this.wants.values()];
    const newest = wants.reduce((highest, { round }) => Math.max(highest, round), 0);
    return wants.filter(({ round }) => round === newest);
  }

  async moveTo(stateRoot: Hash): Promise<void> {
    if (stateRoot === this.progress.stateRoot) return;
    const round = this.progress.round + 1;
    const patch = new Patch({ ...this.progress, stateRoot, round });
    const kind = round === 1 ? 'subtrie' : this.kindToReplace(ROOT_ID);
    patch.wants.set(ROOT_ID, { id: ROOT_ID, path: '', item: rlpHex(stateRoot), kind, round });
    await this.commit(patch);
  }

  /** Checks the answer to a request for these trie nodes. Throws an InvalidProofError if it is false. */
  takeNodes(asked: readonly Want[], items: readonly Uint8Array[]): Patch {
    const patch = new Patch(this.progress);
    const ids = { next: this.progress.nextId };
    let index = 0;
    for (const top of asked) {
      if (index === items.length) break;
      patch.wants.set(top.id, undefined);
      const stack = [top];
      for (let want; index < items.length && (want = stack.pop());) {
        const node = checkedNode(want, at(items, index++));
        if (node.kind === 'leaf') this.takeLeaf(patch, want, node, items[index++]);
        stack.push(...this.place(patch, want, node, ids).reverse());
        if (top.kind === 'node') break;
      }
      for (const want of stack) patch.wants.set(want.id, want);
    }
    check(index === items.length, 'it sent more trie nodes than were asked for');
    patch.progress = { ...this.progress, nextId: ids.next };
    return patch;
  }

  /** Likewise for code. It also settles the other accounts that have the same code. */
  takeCode(hashes: readonly Hash[], codes: readonly Uint8Array[]): Patch {
    const patch = new Patch(this.progress);
    codes.forEach((code, index) => {
      const hash = keccakHex(code);
      check(hash === hashes[index], 'it sent other code than was asked for');
      patch.records.push([KEY.code(hash), code]);
    });
    const taken = new Set(hashes.slice(0, codes.length));
    for (const { id, kind, item } of this.wants.values()) {
      if (kind === 'code' && taken.has(toHex(item))) patch.wants.set(id, undefined);
    }
    return patch;
  }

  /** The records and the wants go in one synced write, so a download survives any interruption. */
  async commit({ records, wants, progress }: Patch): Promise<void> {
    const batch = this.db.batch();
    for (const [key, value] of records) {
      if (value) batch.put(key, value);
      else batch.del(key);
    }
    for (const [id, want] of wants) {
      if (want) batch.put(KEY.wanted(id), c.encode(wantCodec, want));
      else batch.del(KEY.wanted(id));
    }
    batch.put(KEY.download, c.encode(progressCodec, progress));
    await batch.write();
    this.progress = progress;
    for (const [id, want] of wants) {
      this.wants.delete(id);
      if (want) this.wants.set(id, want);
    }
  }

  private takeLeaf(patch: Patch, want: Want, leaf: Leaf, preimage: Uint8Array | undefined): void {
    const path = want.path + leaf.path;
    const key: Hash = `0x${path.slice(-KEY_NIBBLES)}`;
    check(preimage !== undefined, 'it sent a leaf alone');
    if (preimage.length === 0) patch.unnamedLeaves++;
    else {
      check(keccakHex(preimage) === key, 'it sent a leaf with another address or slot');
      patch.records.push([KEY.preimage(key), preimage]);
    }
    if (path.length > KEY_NIBBLES) return;
    const { codeHash } = hashesOfAccount(leaf);
    if (codeHash === EMPTY_CODE_HASH || this.db.get(KEY.code(codeHash))) return;
    patch.wants.set(want.id, { ...want, kind: 'code', item: fromHex(codeHash) });
  }

  /** Stores a node over what was there, and returns those of its children that are now wanted. */
  private place(patch: Patch, want: Want, node: TrieNode, ids: { next: number }): Want[] {
    const { id, path, round } = want;
    const before = want.kind === 'node' ? linksOf(this.load(id), path) : [];
    const unused = new Map(before.map((link) => [link.path, link]));
    const wanted: Want[] = [];
    const childIds = linksOf(node, path).map((link) => {
      const old = unused.get(link.path);
      unused.delete(link.path);
      const childId = old?.id ?? ids.next++;
      if (old && Buffer.compare(old.item, link.item) === 0) return childId;
      const kind = old ? this.kindToReplace(childId) : 'subtrie';
      wanted.push({ id: childId, path: link.path, item: link.item, kind, round });
      return childId;
    });
    for (const link of unused.values()) this.discard(patch, link);
    patch.records.push([KEY.trieNode(id), toRecord(withChildren(node, childIds))]);
    return wanted;
  }

  private kindToReplace(id: number): Want['kind'] {
    return this.wants.get(id)?.kind === 'subtrie' ? 'subtrie' : 'node';
  }

  private discard(patch: Patch, { id, path }: Place): void {
    const want = this.wants.get(id);
    if (want) patch.wants.set(id, undefined);
    if (want?.kind === 'subtrie') return;
    patch.records.push([KEY.trieNode(id), undefined]);
    for (const child of placesUnder(this.load(id), path)) this.discard(patch, child);
  }

  private load(id: number): TrieNode {
    const record = this.db.get(KEY.trieNode(id));
    if (!record) throw damaged(this.db.dir, `trie node ${id} is missing`);
    return fromRecord(asBuffer(record));
  }
}

/** Nothing is decoded before it has the hash that a trusted node names. */
function checkedNode({ item, path }: Want, encoded: Uint8Array): TrieNode {
  const [found, named] =
    item.length < 32 ? [encoded, item] : [keccak256(encoded), item.subarray(1)];
  if (Buffer.compare(found, named) !== 0) check(false, `its trie node at "${path}" is false`);
  return decodeNode(encoded);
}

/** In the order of their paths. Those of a node that is not stored yet have no ids. */
function linksOf(node: TrieNode, path: string): Link[] {
  if (node.kind === 'extension') return [{ ...node.child, path: path + node.path }];
  if (node.kind === 'branch') {
    return node.children.flatMap((child, nibble) =>
      child ? { id: child.id, item: child.item, path: path + nibble.toString(16) } : [],
    );
  }
  if (path.length + node.path.length > KEY_NIBBLES) return [];
  const root = hashesOfAccount(node).storageRoot;
  return root === EMPTY_ROOT.hash
    ? []
    : [{ id: node.link, item: rlpHex(root), path: path + node.path }];
}

function withChildren(node: TrieNode, ids: readonly number[]): TrieNode {
  if (node.kind === 'leaf') return { ...node, link: ids[0] ?? 0 };
  if (node.kind === 'extension') return { ...node, child: { ...node.child, id: at(ids, 0) } };
  let index = 0;
  const children = node.children.map((child) => child && { ...child, id: at(ids, index++) });
  return { kind: 'branch', children };
}
