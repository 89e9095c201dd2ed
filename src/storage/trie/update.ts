/**
 * Applies all of a block's changes to a trie in one pass, so that each node on their paths is read,
 * hashed and written once. Nodes are never altered: the old root stays readable until the nodes
 * that were retired on the way are deleted. @ethereumjs/mpt is the plain twin.
 */
import { toHex, type Hash } from '../../encoding/hex.js';
import { rlpUint } from '../../encoding/rlp-writer.js';
import { at } from '../../util/at.js';
import { fromRecord, itemOf, toRecord } from './node.js';
import type { Branch, Extension, Leaf, Ref, TrieNode } from './node.js';
import { nibbleAt, type NodeSource } from './read.js';

export interface NodeStore extends NodeSource {
  /** Gives the record a new id. */
  save(record: Buffer): number;
  /** The new root does not use this node. */
  retire(id: number): void;
}

export interface Root {
  readonly id: number;
  readonly hash: Hash;
}

export const EMPTY_ROOT: Root = {
  id: 0,
  hash: '0x56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421',
};

export interface Change {
  readonly key: string;
  /** Undefined deletes the key. */
  readonly value: Uint8Array | undefined;
  readonly link: number;
}

/** A node whose children may not be stored yet. */
type Draft = Leaf | Extension<Subtree> | Branch<Subtree>;
type Subtree = Ref | Draft;

/** Keys are distinct and at least 32 bytes long. Sorts `changes`. */
export function updateTrie(nodes: NodeStore, root: Root, changes: Change[]): Root {
  if (changes.length === 0) return root;
  const draft = merge(nodes, root.id === 0 ? undefined : take(nodes, root.id), sorted(changes), 0);
  if (draft === undefined) return EMPTY_ROOT;
  const { id, item } = store(draft, (node) => nodes.save(toRecord(node)));
  return { id, hash: toHex(item.subarray(1)) };
}

/** The root of a block's transactions or receipts, each of which is at least 32 bytes long. */
export function listRoot(values: readonly Uint8Array[]): Hash {
  const changes = values.map((value, index) => {
    return { key: toHex(rlpUint(index)).slice(2), value, link: 0 };
  });
  const draft = merge(NO_NODES, undefined, sorted(changes), 0);
  return draft ? toHex(store(draft, () => 0).item.subarray(1)) : EMPTY_ROOT.hash;
}

/** Retires every node of a trie. */
export function discardTrie(nodes: NodeStore, id: number): void {
  const node = take(nodes, id);
  if (node.kind === 'extension') discardTrie(nodes, node.child.id);
  if (node.kind !== 'branch') return;
  for (const child of node.children) if (child) discardTrie(nodes, child.id);
}

/** For a trie that is built from nothing, and whose nodes nobody will read. */
export const NO_NODES: NodeStore = {
  load(id) {
    throw new RangeError(`no trie node ${id}`);
  },
  save: () => 1,
  retire: () => undefined,
};

function sorted(changes: Change[]): Change[] {
  return changes.sort((a, b) => (a.key < b.key ? -1 : 1));
}

function take(nodes: NodeStore, id: number): TrieNode {
  const node = fromRecord(nodes.load(id));
  nodes.retire(id);
  return node;
}

/** All the keys share their first `depth` nibbles, which lead to `node`. */
function merge(
  nodes: NodeStore,
  node: Draft | undefined,
  changes: readonly Change[],
  depth: number,
): Draft | undefined {
  if (changes.length === 1) {
    const { key, value, link } = at(changes, 0);
    const path = key.slice(depth);
    if (node === undefined || (node.kind === 'leaf' && node.path === path)) {
      return value && { kind: 'leaf', path, value, link };
    }
  }
  const children = spread(node);
  for (let start = 0, end = 0; start < changes.length; start = end) {
    const nibble = nibbleAt(at(changes, start).key, depth);
    while (end < changes.length && nibbleAt(at(changes, end).key, depth) === nibble) end++;
    const child = children[nibble];
    const opened = child?.kind === 'ref' ? take(nodes, child.id) : child;
    children[nibble] = merge(nodes, opened, changes.slice(start, end), depth + 1);
  }
  return gather(nodes, children);
}

/** Any node, seen as a branch. */
function spread(node: Draft | undefined): (Subtree | undefined)[] {
  if (node?.kind === 'branch') return [...node.children];
  const children = new Array<Subtree | undefined>(16).fill(undefined);
  if (node === undefined) return children;
  const path = node.path.slice(1);
  const isSpent = node.kind === 'extension' && path === '';
  children[nibbleAt(node.path, 0)] = isSpent ? node.child : { ...node, path };
  return children;
}

/** The inverse of `spread`: a branch with one child gives way to a longer path. */
function gather(nodes: NodeStore, children: (Subtree | undefined)[]): Draft | undefined {
  const nibble = children.findIndex(Boolean);
  if (nibble !== children.findLastIndex(Boolean)) return { kind: 'branch', children };
  const child = children[nibble];
  if (child === undefined) return undefined;
  const digit = nibble.toString(16);
  const node = child.kind === 'ref' ? fromRecord(nodes.load(child.id)) : child;
  if (node.kind === 'branch') return { kind: 'extension', path: digit, child };
  if (child.kind === 'ref') nodes.retire(child.id);
  return { ...node, path: digit + node.path };
}

function store(subtree: Subtree, save: (node: TrieNode) => number): Ref {
  if (subtree.kind === 'ref') return subtree;
  let node: TrieNode;
  if (subtree.kind === 'leaf') node = subtree;
  else if (subtree.kind === 'extension') node = { ...subtree, child: store(subtree.child, save) };
  else node = { ...subtree, children: subtree.children.map((each) => each && store(each, save)) };
  return { kind: 'ref', id: save(node), item: itemOf(node) };
}
