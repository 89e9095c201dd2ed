/** The state as one tree, in which an account's storage trie hangs under its leaf. */
import { fromRecord, type Leaf, type TrieNode } from './node.js';
import type { NodeSource } from './read.js';

/** The nibbles of a hashed address or slot. */
export const KEY_NIBBLES = 64;

/** A node's place: the nibbles that lead to it, which past KEY_NIBBLES go on in a storage trie. */
export interface Place {
  readonly id: number;
  readonly path: string;
}

export function placesUnder(node: TrieNode, path: string): Place[] {
  if (node.kind === 'extension') return [{ id: node.child.id, path: path + node.path }];
  if (node.kind === 'leaf')
    return node.link === 0 ? [] : [{ id: node.link, path: path + node.path }];
  const places: Place[] = [];
  node.children.forEach((child, nibble) => {
    if (child) places.push({ id: child.id, path: path + nibble.toString(16) });
  });
  return places;
}

/** Undefined if no node begins there. */
export function findPlace(nodes: NodeSource, rootId: number, path: string): Place | undefined {
  let place: Place | undefined = { id: rootId, path: '' };
  while (place && place.path !== path) {
    const under: Place[] = placesUnder(fromRecord(nodes.load(place.id)), place.path);
    place = under.find((child) => path.startsWith(child.path));
  }
  return place;
}

/** A node and all that is under it, in pre-order, so leaves come in the order of their keys. */
export function* walk(nodes: NodeSource, from: Place): Generator<[TrieNode, path: string]> {
  const stack = [from];
  for (let place; (place = stack.pop());) {
    const node = fromRecord(nodes.load(place.id));
    yield [node, place.path];
    stack.push(...placesUnder(node, place.path).reverse());
  }
}

/** The leaves of one trie with their keys, in order. It does not go on into storage tries. */
export function* leavesOf(nodes: NodeSource, rootId: number): Generator<[key: string, Leaf]> {
  const stack = rootId === 0 ? [] : [{ id: rootId, path: '' }];
  for (let place; (place = stack.pop());) {
    const node = fromRecord(nodes.load(place.id));
    if (node.kind === 'leaf') yield [place.path + node.path, node];
    else stack.push(...placesUnder(node, place.path).reverse());
  }
}
