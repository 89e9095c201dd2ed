/**
 * RLP for bytes from peers. The stock decoder copies each list once for every list around it and
 * has no bounds, so a few megabytes could exhaust a node. It is this file's twin in the tests.
 */
export type Tree = Uint8Array | Tree[];

export class DecodeError extends Error {
  override name = 'DecodeError';
}

const STRING = 0x80;
const LIST = 0xc0;
/** The longest payload whose length fits in its prefix byte. */
const SHORT_BYTES = 55;

const MAX_DEPTH = 16;
const MAX_ITEMS = 2 ** 20;

/** The leaves are views of the input. */
export function decodeTree(encoded: Uint8Array): Tree {
  const input = new Uint8Array(encoded.buffer, encoded.byteOffset, encoded.length);
  let offset = 0;
  let items = 0;

  function byte(end: number): number {
    const value = input[offset++];
    if (value === undefined || offset > end) throw new DecodeError('RLP ends too soon');
    return value;
  }

  function item(end: number, depth: number): Tree {
    if (++items > MAX_ITEMS || depth > MAX_DEPTH) throw new DecodeError('RLP too large or deep');
    const prefix = byte(end);
    if (prefix < STRING) return input.subarray(offset - 1, offset);
    let length = prefix - (prefix < LIST ? STRING : LIST);
    if (length > SHORT_BYTES) {
      const hasLeadingZero = input[offset] === 0;
      let digits = length - SHORT_BYTES;
      for (length = 0; digits > 0; digits--) length = length * 256 + byte(end);
      if (hasLeadingZero || length <= SHORT_BYTES) throw new DecodeError('RLP is not canonical');
    }
    const payloadEnd = offset + length;
    if (payloadEnd > end) throw new DecodeError('RLP ends too soon');
    if (prefix < LIST) {
      const leaf = input.subarray(offset, (offset = payloadEnd));
      if (isOwnEncoding(leaf)) throw new DecodeError('RLP is not canonical');
      return leaf;
    }
    const list: Tree[] = [];
    while (offset < payloadEnd) list.push(item(payloadEnd, depth + 1));
    return list;
  }

  const tree = item(input.length, 1);
  if (offset < input.length) throw new DecodeError('RLP is followed by other bytes');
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
