import { keccak256 } from '../../crypto/hash.js';
import { fromHex, type Hash } from '../../encoding/hex.js';

const WORD_VALUES = 2 ** 32;

function* wordsOf(crs: Hash, seat: number): Generator<number, never> {
  const input = new Uint8Array(40);
  input.set(fromHex(crs));
  const suffix = new DataView(input.buffer, 32);
  suffix.setUint32(0, seat);
  for (let counter = 0; ; counter++) {
    suffix.setUint32(4, counter);
    const { buffer, byteOffset } = keccak256(input);
    const words = new DataView(buffer, byteOffset, 32);
    for (let offset = 0; offset < 32; offset += 4) yield words.getUint32(offset);
  }
}

/** Uniform in [0, bound): a word in the last, partial run of `bound` values is drawn again. */
export function drawBelow(bound: number, words: Iterator<number, never>): number {
  const limit = WORD_VALUES - (WORD_VALUES % bound);
  for (;;) {
    const word = words.next().value;
    if (word < limit) return word % bound;
  }
}

/**
 * The numbers below `count` in Fisher-Yates order. It runs from the front and remembers only what
 * it moved, so a small committee costs little however large the node set is.
 */
export function* shuffled(count: number, crs: Hash, seat: number): Generator<number, void> {
  const words = wordsOf(crs, seat);
  const moved = new Map<number, number>();
  for (let front = 0; front < count; front++) {
    const chosen = front + drawBelow(count - front, words);
    yield moved.get(chosen) ?? chosen;
    moved.set(chosen, moved.get(front) ?? front);
  }
}
