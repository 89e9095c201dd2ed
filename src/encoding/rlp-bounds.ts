import { at } from './at.js';

const MAX_DEPTH = 16;
const MAX_ITEMS = 2 ** 19;

/**
 * Whether RLP is cheap to decode. The decoder copies each list once for every list around it, and
 * makes an object of every item, so a few megabytes of either could exhaust a node. This reads only
 * the lengths, and leaves their correctness to the decoder.
 */
export function isModest(encoded: Uint8Array): boolean {
  const listEnds: number[] = [];
  for (let offset = 0, items = 1; offset < encoded.length; items++) {
    while (offset >= (listEnds.at(-1) ?? Infinity)) listEnds.pop();
    const prefix = at(encoded, offset++);
    const isList = prefix >= 0xc0;
    let length = Math.max(0, prefix - (isList ? 0xc0 : 0x80));
    if (length > 55) {
      const digits = encoded.subarray(offset, (offset += length - 55));
      length = digits.reduce((sum, digit) => sum * 256 + digit, 0);
    }
    if (isList) listEnds.push(offset + length);
    else offset += length;
    if (items > MAX_ITEMS || listEnds.length > MAX_DEPTH) return false;
  }
  return true;
}
