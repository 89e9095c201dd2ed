import { RLP, type NestedUint8Array } from '@ethereumjs/rlp';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { toHex, type Hash } from '../encoding/hex.js';
import { at } from '../util/at.js';
import { check } from './errors.js';

export const EMPTY_TRIE = toHex(keccak_256(RLP.encode('')));

const BRANCH_ITEMS = 17;
/** The first nibble of a leaf's or an extension's path. */
const ODD_FLAG = 1;
const LEAF_FLAG = 2;

type Item = Uint8Array | NestedUint8Array;

const nibblesOf = (bytes: Uint8Array): string => toHex(bytes).slice(2);

/**
 * What a Merkle Patricia trie holds under the hash of this key, or undefined if the proof shows
 * that it holds nothing. Only nodes that the root commits to are decoded, so they are well formed.
 */
export function provenValue(
  root: Hash,
  key: Uint8Array,
  proof: readonly Uint8Array[],
): Uint8Array | undefined {
  if (root === EMPTY_TRIE) return undefined;
  const byHash = new Map(proof.map((node) => [toHex(keccak_256(node)), node]));
  const load = (hash: Hash): NestedUint8Array => {
    const node = byHash.get(hash);
    check(node !== undefined, `the node's proof lacks trie node ${hash}`);
    return RLP.decode(node) as NestedUint8Array;
  };

  let node = load(root);
  let rest = nibblesOf(keccak_256(key));
  for (;;) {
    let child: Item;
    if (node.length === BRANCH_ITEMS) {
      child = at(node, parseInt(rest.charAt(0), 16));
      rest = rest.slice(1);
    } else {
      const flagged = nibblesOf(at(node, 0) as Uint8Array);
      const flags = Number(flagged.charAt(0));
      const path = flagged.slice(flags & ODD_FLAG ? 1 : 2);
      if (!rest.startsWith(path)) return undefined;
      child = at(node, 1);
      if (flags & LEAF_FLAG) return child as Uint8Array;
      rest = rest.slice(path.length);
    }
    if (child.length === 0) return undefined;
    // A child shorter than a hash is held in its parent.
    node = Array.isArray(child) ? child : load(toHex(child));
  }
}
