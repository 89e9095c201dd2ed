/**
 * RLP for bytes from peers. The stock decoder copies each list once for every list around it and
 * has no bounds, so a few megabytes could exhaust a node. It is this file's twin in the tests.
 */
import { DecodeError, LIST, RlpReader, SHORT_BYTES, STRING } from './rlp-reader.js';

export type Tree = Uint8Array | Tree[];

const MAX_DEPTH = 16;
const MAX_ITEMS = 2 ** 20;

/** The leaves are views of the input. */
export function decodeTree(encoded: Uint8Array): Tree {
  let items = 0;

  function item(reader: RlpReader, depth: number): Tree {
    if (++items > MAX_ITEMS || depth > MAX_DEPTH) throw new DecodeError('RLP too large or deep');
    return reader.isAtList() ? reader.list((inner) => item(inner, depth + 1)) : reader.bytes();
  }

  const reader = new RlpReader(new Uint8Array(encoded.buffer, encoded.byteOffset, encoded.length));
  const tree = item(reader, 1);
  if (!reader.isDone()) throw new DecodeError('RLP is followed by other bytes');
  return tree;
}

/** Writes from the end, so that each list's length is known when its prefix is due. */
export function encodeTree(tree: Tree): Uint8Array {
  const output = new Uint8Array(sizeOf(tree));
  let offset = output.length;

  function write(item: Tree): void {
    const end = offset;
    if (Array.isArray(item)) item.toReversed().forEach(write);
    else output.set(item, (offset -= item.length));
    if (isOwnEncoding(item)) return;

    const length = end - offset;
    const digits = lengthDigits(length);
    for (let digit = 0; digit < digits; digit++) output[--offset] = length >>> (8 * digit);
    const base = Array.isArray(item) ? LIST : STRING;
    output[--offset] = base + (digits === 0 ? length : SHORT_BYTES + digits);
  }

  write(tree);
  return output;
}

function sizeOf(item: Tree): number {
  if (isOwnEncoding(item)) return 1;
  const length = Array.isArray(item)
    ? item.reduce((sum, each) => sum + sizeOf(each), 0)
    : item.length;
  return 1 + lengthDigits(length) + length;
}

function lengthDigits(length: number): number {
  return length <= SHORT_BYTES ? 0 : Math.ceil((32 - Math.clz32(length)) / 8);
}

function isOwnEncoding(item: Tree): boolean {
  return !Array.isArray(item) && item.length === 1 && (item[0] ?? 0) < STRING;
}
