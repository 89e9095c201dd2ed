/**
 * Nodes of Ethereum's Merkle Patricia trie, in two encodings: Ethereum's, which is hashed, and the
 * stored record, in which a parent also names each child by its id.
 *
 *     leaf       0 ‖ nibbles (1) ‖ path ‖ link (6) ‖ value
 *     extension  1 ‖ nibbles (1) ‖ path ‖ child
 *     branch     2 ‖ mask of children (2) ‖ child …        where child = id (6) ‖ item
 *
 * No key is a prefix of another in any trie that we build, so a branch never holds a value.
 */
import { keccak256 } from '../../crypto/hash.js';
import { toHex } from '../../encoding/hex.js';
import { rlpPayload, RlpReader } from '../../encoding/rlp-reader.js';
import { rlpBytes, rlpList } from '../../encoding/rlp-writer.js';
import { at } from '../../util/at.js';

/** The width of the number under which a node is stored. */
const NODE_ID_BYTES = 6;

/** A stored node. */
export interface Ref {
  readonly kind: 'ref';
  readonly id: number;
  /** How Ethereum writes it in its parent: the RLP of its hash, or itself if under 32 bytes. */
  readonly item: Uint8Array;
}

export interface Leaf {
  readonly kind: 'leaf';
  /** One hexadecimal digit for each nibble. */
  readonly path: string;
  readonly value: Uint8Array;
  /** The id of an account's storage root, or 0. It is not hashed. */
  readonly link: number;
}

export interface Extension<Child> {
  readonly kind: 'extension';
  readonly path: string;
  readonly child: Child;
}

export interface Branch<Child> {
  readonly kind: 'branch';
  readonly children: readonly (Child | undefined)[];
}

export type TrieNode = Leaf | Extension<Ref> | Branch<Ref>;

const LEAF = 0;
const EXTENSION = 1;
const BRANCH = 2;
const EMPTY_ITEM = Uint8Array.of(0x80);
const HASH_ITEM = 0xa0;

/** Ethereum's encoding: what is hashed, and what a proof lists. */
export function encodeNode(node: TrieNode): Uint8Array {
  if (node.kind === 'leaf') return rlpList([pathItem(node.path, 2), rlpBytes(node.value)]);
  if (node.kind === 'extension') return rlpList([pathItem(node.path, 0), node.child.item]);
  const items = node.children.map((child) => child?.item ?? EMPTY_ITEM);
  items.push(EMPTY_ITEM);
  return rlpList(items);
}

/** The inverse, for bytes that a trusted hash names. Ids and links are left as 0. */
export function decodeNode(encoded: Uint8Array): TrieNode {
  const items = itemsOf(encoded);
  const refTo = (item: Uint8Array): Ref => ({ kind: 'ref', id: 0, item });
  if (items.length > 2) {
    const children = items.slice(0, -1).map((item) => (item.length > 1 ? refTo(item) : undefined));
    return { kind: 'branch', children };
  }
  const digits = toHex(rlpPayload(at(items, 0))).slice(2);
  const flag = Number(digits[0]);
  const path = digits.slice(flag % 2 === 0 ? 2 : 1);
  return flag < 2
    ? { kind: 'extension', path, child: refTo(at(items, 1)) }
    : { kind: 'leaf', path, value: rlpPayload(at(items, 1)), link: 0 };
}

/** The items of a list, each with its prefix. */
function itemsOf(list: Uint8Array): Uint8Array[] {
  return new RlpReader(list).list((items) => {
    const start = items.offset;
    items.payload();
    return list.subarray(start, items.offset);
  });
}

export function itemOf(node: TrieNode): Uint8Array {
  const encoded = encodeNode(node);
  return encoded.length < 32 ? encoded : rlpBytes(keccak256(encoded));
}

/** The hex-prefix encoding of the Yellow Paper's appendix C. */
function pathItem(path: string, flag: number): Uint8Array {
  const digits = path.length % 2 === 0 ? `${flag}0${path}` : `${flag + 1}${path}`;
  return rlpBytes(Buffer.from(digits, 'hex'));
}

export function toRecord(node: TrieNode): Buffer {
  if (node.kind === 'branch') return branchRecord(node.children);
  const { path } = node;
  const [kind, id, rest] =
    node.kind === 'leaf'
      ? [LEAF, node.link, node.value]
      : [EXTENSION, node.child.id, node.child.item];
  const pathEnd = 2 + Math.ceil(path.length / 2);
  const record = Buffer.allocUnsafe(pathEnd + NODE_ID_BYTES + rest.length);
  record[0] = kind;
  record[1] = path.length;
  record.write(path.length % 2 === 0 ? path : `${path}0`, 2, 'hex');
  record.writeUIntBE(id, pathEnd, NODE_ID_BYTES);
  record.set(rest, pathEnd + NODE_ID_BYTES);
  return record;
}

function branchRecord(children: readonly (Ref | undefined)[]): Buffer {
  let length = 3;
  for (const child of children) if (child) length += NODE_ID_BYTES + child.item.length;
  const record = Buffer.allocUnsafe(length);
  let mask = 0;
  let offset = 3;
  children.forEach((child, nibble) => {
    if (!child) return;
    mask |= 1 << nibble;
    offset = record.writeUIntBE(child.id, offset, NODE_ID_BYTES);
    record.set(child.item, offset);
    offset += child.item.length;
  });
  record[0] = BRANCH;
  record.writeUInt16BE(mask, 1);
  return record;
}

export function fromRecord(record: Buffer): TrieNode {
  if (record[0] === BRANCH) return { kind: 'branch', children: childrenOf(record) };
  const nibbles = record.readUInt8(1);
  const pathEnd = 2 + Math.ceil(nibbles / 2);
  const path = record.toString('hex', 2, pathEnd).slice(0, nibbles);
  if (record[0] === EXTENSION) return { kind: 'extension', path, child: refAt(record, pathEnd) };
  const link = record.readUIntBE(pathEnd, NODE_ID_BYTES);
  return { kind: 'leaf', path, link, value: view(record, pathEnd + NODE_ID_BYTES, record.length) };
}

/** The id of a branch's child, or 0, without decoding the others. Undefined if not a branch. */
export function childIdOf(record: Buffer, nibble: number): number | undefined {
  if (record[0] !== BRANCH) return undefined;
  const mask = record.readUInt16BE(1);
  if ((mask & (1 << nibble)) === 0) return 0;
  let offset = 3;
  for (let before = mask & ((1 << nibble) - 1); before !== 0; before &= before - 1) {
    offset = refEnd(record, offset);
  }
  return record.readUIntBE(offset, NODE_ID_BYTES);
}

function childrenOf(record: Buffer): (Ref | undefined)[] {
  const mask = record.readUInt16BE(1);
  const children: (Ref | undefined)[] = [];
  for (let nibble = 0, offset = 3; nibble < 16; nibble++) {
    const present = (mask & (1 << nibble)) !== 0;
    children.push(present ? refAt(record, offset) : undefined);
    if (present) offset = refEnd(record, offset);
  }
  return children;
}

function refAt(record: Buffer, offset: number): Ref {
  const item = view(record, offset + NODE_ID_BYTES, refEnd(record, offset));
  return { kind: 'ref', id: record.readUIntBE(offset, NODE_ID_BYTES), item };
}

function refEnd(record: Buffer, offset: number): number {
  const first = record[offset + NODE_ID_BYTES] ?? 0;
  return offset + NODE_ID_BYTES + 1 + (first === HASH_ITEM ? 32 : first - 0xc0);
}

function view(record: Buffer, start: number, end: number): Uint8Array {
  return new Uint8Array(record.buffer, record.byteOffset + start, end - start);
}
