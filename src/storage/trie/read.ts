import { childIdOf, encodeNode, fromRecord, type Leaf } from './node.js';

export interface NodeSource {
  /** Throws if the node is missing: absence is only ever read from a parent. */
  load(id: number): Buffer;
}

export function nibbleAt(key: string, depth: number): number {
  const code = key.charCodeAt(depth);
  return code - (code < 0x61 ? 0x30 : 0x57);
}

/** A key is lower-case hexadecimal without a prefix. The root of an empty trie has the id 0. */
export function findLeaf(nodes: NodeSource, rootId: number, key: string): Leaf | undefined {
  for (let id = rootId, depth = 0; id !== 0;) {
    const record = nodes.load(id);
    const childId = childIdOf(record, nibbleAt(key, depth));
    if (childId !== undefined) {
      id = childId;
      depth++;
      continue;
    }
    const node = fromRecord(record);
    if (node.kind === 'branch' || !key.startsWith(node.path, depth)) return undefined;
    if (node.kind === 'leaf') return node;
    id = node.child.id;
    depth += node.path.length;
  }
  return undefined;
}

/** The nodes from the root towards the key, as in EIP-1186. They also prove an absence. */
export function prove(nodes: NodeSource, rootId: number, key: string): Uint8Array[] {
  const path: Uint8Array[] = [];
  const load = (id: number): Buffer => {
    const record = nodes.load(id);
    path.push(encodeNode(fromRecord(record)));
    return record;
  };
  findLeaf({ load }, rootId, key);
  // A node under 32 bytes is already written out inside its parent.
  return path.filter((encoded) => encoded.length >= 32);
}
