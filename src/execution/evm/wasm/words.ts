/** Code for 256-bit arithmetic on limbs that are constants or locals. */
import { at } from '../../../util/at.js';
import {
  call,
  i32,
  i64,
  select,
  v128,
  type Code,
  type FunctionWriter,
  type Local,
} from './assembler.js';
import { HELPER_NAMES, MAX_OFFSET, type Helper } from './layout.js';

export type Limb = bigint | Local;
/** Four limbs, least significant first. */
export type Word = readonly Limb[];

export const ONES = 2n ** 64n - 1n;
export const LOW_HALF = 2n ** 32n - 1n;
export const ZERO = constant(0n);

export function constant(value: bigint): Word {
  return [0n, 64n, 128n, 192n].map((shift) => (value >> shift) & ONES);
}

/** Undefined unless the word is known when the code is written. */
export function constantOf(word: Word): bigint | undefined {
  if (!word.every((limb) => typeof limb === 'bigint')) return undefined;
  return word.reduceRight((value, limb) => (value << 64n) | limb, 0n);
}

export function fromLimb(f: FunctionWriter, limb: Code): Word {
  return [f.temporary(limb), 0n, 0n, 0n];
}

export function fromI32(f: FunctionWriter, value: Code): Word {
  return fromLimb(f, i64.extend(value));
}

export function helper(name: Helper, ...operands: Code[]): Code {
  return call(HELPER_NAMES.indexOf(name), ...operands);
}

/** Calls a helper that gives a word. */
export function compute(f: FunctionWriter, name: Helper, ...operands: Code[]): Word {
  f.emit(helper(name, ...operands));
  return ZERO.map(() => f.temporary([])).toReversed();
}

export function loadWord(f: FunctionWriter, address: Code, offset = 0): Word {
  return ZERO.map((_, i) => f.temporary(i64.load(address, offset + 8 * i)));
}

export function storeLimbs(
  f: FunctionWriter,
  address: Code,
  offset: number,
  limbs: readonly Limb[],
): void {
  limbs.forEach((limb, i) => f.emit(i64.store(address, offset + 8 * i, limb)));
}

/** The limbs above `limbs` are left zero. */
export function loadBigEndian(f: FunctionWriter, address: Code, limbs = 4): Word {
  return ZERO.map((_, i) => {
    const half = v128.reverseBytes(v128.load(address, i < 2 ? 16 : 0));
    return i < limbs ? f.temporary(v128.lane(half, i % 2 === 0 ? 0 : 1)) : 0n;
  });
}

export function storeBigEndian(f: FunctionWriter, address: Code, word: Word): void {
  const half = (i: number): Code => v128.reverseBytes(v128.pair(at(word, i), at(word, i + 1)));
  f.emit(v128.store(address, 0, half(2)), v128.store(address, 16, half(0)));
}

/** An i64 that is zero only if all the limbs are. */
export function union(limbs: readonly Code[]): Code {
  const [first = 0n, ...rest] = limbs.filter((limb) => limb !== 0n);
  return rest.reduce((all, limb) => i64.or(all, limb), first);
}

export function isZero(limbs: readonly Code[]): Code {
  return i64.eqz(union(limbs));
}

/** The word, or `max` if that is less. */
export function clamp(f: FunctionWriter, word: Word, max = BigInt(MAX_OFFSET)): Limb {
  const known = constantOf(word);
  if (known !== undefined) return known < max ? known : max;
  const low = at(word, 0);
  return f.temporary(select(low, max, i32.and(isZero(word.slice(1)), i64.ltU(low, max))));
}

export function and(f: FunctionWriter, a: Word, b: Word): Word {
  return a.map((x, i) => {
    const y = at(b, i);
    if (x === 0n || y === ONES) return x;
    return y === 0n || x === ONES ? y : f.temporary(i64.and(x, y));
  });
}

export function or(f: FunctionWriter, a: Word, b: Word): Word {
  return a.map((x, i) => f.temporary(i64.or(x, at(b, i))));
}

export function xor(f: FunctionWriter, a: Word, b: Word): Word {
  return a.map((x, i) => f.temporary(i64.xor(x, at(b, i))));
}

export function equal(a: Word, b: Word): Code {
  return isZero(a.map((x, i) => i64.xor(x, at(b, i))));
}

/** The most significant limb that differs decides. */
export function less(a: Word, b: Word, compareTop = i64.ltU): Code {
  let result = i64.ltU(at(a, 0), at(b, 0));
  for (const i of [1, 2, 3]) {
    const [x, y] = [at(a, i), at(b, i)];
    result = select(result, (i === 3 ? compareTop : i64.ltU)(x, y), i64.eq(x, y));
  }
  return result;
}

/** As many limbs as `a` has. */
export function add(f: FunctionWriter, a: readonly Limb[], b: readonly Limb[]): Word {
  let carry: Code = 0n;
  return a.map((x, i) => {
    const partial = f.temporary(i64.add(x, at(b, i)));
    const sum = i === 0 ? partial : f.temporary(i64.add(partial, carry));
    carry = i64.extend(i32.or(i64.ltU(partial, x), i64.ltU(sum, partial)));
    return sum;
  });
}

export function subtract(f: FunctionWriter, a: Word, b: Word): Word {
  let borrow: Code = 0n;
  return a.map((x, i) => {
    const partial = f.temporary(i64.sub(x, at(b, i)));
    const difference = i === 0 ? partial : f.temporary(i64.sub(partial, borrow));
    borrow = i64.extend(i32.or(i64.gtU(partial, x), i64.gtU(difference, partial)));
    return difference;
  });
}

/** All ones if the word is negative, or else zero. */
export function signOf(f: FunctionWriter, word: Word): Limb {
  return f.temporary(i64.shrS(at(word, 3), 63n));
}

export function negateIf(f: FunctionWriter, sign: Limb, word: Word): Word {
  const mask = word.map(() => sign);
  return subtract(f, xor(f, word, mask), mask);
}

/** The upper 64 bits of a product. */
function multiplyHigh(f: FunctionWriter, a: Limb, b: Limb): Code {
  const [a0, a1] = [i64.and(a, LOW_HALF), i64.shrU(a, 32n)];
  const [b0, b1] = [i64.and(b, LOW_HALF), i64.shrU(b, 32n)];
  const middle = f.temporary(i64.add(i64.mul(a1, b0), i64.shrU(i64.mul(a0, b0), 32n)));
  const other = i64.add(i64.mul(a0, b1), i64.and(middle, LOW_HALF));
  return i64.add(i64.add(i64.mul(a1, b1), i64.shrU(middle, 32n)), i64.shrU(other, 32n));
}

/** The lowest `length` limbs of the product, by the school method. */
export function multiply(f: FunctionWriter, a: Word, b: Word, length: number): Limb[] {
  const product = new Array<Limb>(length).fill(0n);
  for (const [i, x] of a.entries()) {
    let carry: Limb = 0n;
    for (const [j, y] of b.slice(0, length - i).entries()) {
      const low = f.temporary(i64.mul(x, y));
      const partial = f.temporary(i64.add(low, at(product, i + j)));
      const sum = f.temporary(i64.add(partial, carry));
      product[i + j] = sum;
      if (i + j + 1 === length) break;
      const carried = i64.extend(i32.add(i64.ltU(partial, low), i64.ltU(sum, partial)));
      carry = f.temporary(i64.add(multiplyHigh(f, x, y), carried));
    }
    if (i + b.length < length) product[i + b.length] = carry;
  }
  return product;
}

/** A limb shifted by `bits`, under 64, with the nearest bits of its neighbour shifted in. */
export function funnelLeft(limb: Code, below: Code, bits: Code): Code {
  return i64.or(i64.shl(limb, bits), i64.shrU(i64.shrU(below, 1n), i64.xor(bits, 63n)));
}

export function funnelRight(limb: Code, above: Code, bits: Code): Code {
  return i64.or(i64.shrU(limb, bits), i64.shl(i64.shl(above, 1n), i64.xor(bits, 63n)));
}

/** `amount` is at most 256, here and below. */
export function shiftLeft(f: FunctionWriter, amount: Limb, word: Word): Word {
  if (typeof amount !== 'bigint') return compute(f, 'shiftLeft', amount, word);
  const limb = (i: number): Limb => word[i - Number(amount / 64n)] ?? 0n;
  return word.map((_, i) => f.temporary(funnelLeft(limb(i), limb(i - 1), amount % 64n)));
}

export function shiftRight(f: FunctionWriter, amount: Limb, word: Word, fill: Limb = 0n): Word {
  if (typeof amount !== 'bigint') return compute(f, 'shiftRight', amount, fill, word);
  const limb = (i: number): Limb => word[i + Number(amount / 64n)] ?? fill;
  return word.map((_, i) => f.temporary(funnelRight(limb(i), limb(i + 1), amount % 64n)));
}

export function bitLength(f: FunctionWriter, word: Word): Limb {
  const length = word.reduce<Code>((below, limb, i) => {
    return select(below, i64.sub(BigInt(64 * (i + 1)), i64.clz(limb)), i64.eqz(limb));
  }, 0n);
  return f.temporary(length);
}

/** Whether a bit of the little-endian bitmap at an address is set. */
export function isBitSet(bitmap: Code, bit: Code): Code {
  const byte = i32.load8(i32.add(bitmap, i32.shrU(bit, i32.const(3))));
  return i32.and(i32.shrU(byte, i32.and(bit, i32.const(7))), i32.const(1));
}
