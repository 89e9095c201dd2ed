/** The bodies of the shared functions that layout.ts lists. */
import { at } from '../../../util/at.js';
import {
  f64,
  I32,
  i32,
  I64,
  i64,
  memory,
  returning,
  TRAP,
  type Code,
  type FunctionWriter,
} from './assembler.js';
import { FRAME, PAGE_BYTES, SCRATCH, WORD_BYTES, type Helper } from './layout.js';
import { longDivide } from './long-division.js';
import * as w from './words.js';

/** With an offset, it makes an address in the scratch area. */
const ORIGIN = i32.const(0);
/** Each growth makes the host renew its views, so it comes in steps. */
const SPARE_PAGES = 16n;

function wordParam(f: FunctionWriter, first: number): w.Word {
  return w.ZERO.map((_, i) => f.param(first + i));
}

function memoryCost(f: FunctionWriter, bytes: Code): Code {
  const words = f.temporary(i64.shrU(bytes, 5n));
  return i64.add(i64.mul(words, 3n), i64.shrU(i64.mul(words, words), 9n));
}

function expand(f: FunctionWriter): void {
  const frame = f.param(0);
  const before = f.temporary(i64.load32(frame, FRAME.memorySize));
  const after = f.temporary(i64.and(i64.add(i64.truncate(f.param(1)), 31n), -32n));
  const price = i64.sub(memoryCost(f, after), memoryCost(f, before));
  const gas = f.temporary(i64.sub(i64.truncate(f64.load(frame, FRAME.gas)), price));
  f.if(i64.ltS(gas, 0n), () => f.emit(returning(i32.const(0))));

  const start = f.temporary(i64.load32(frame, FRAME.memory));
  const lastPage = i64.divU(i64.add(start, after), BigInt(PAGE_BYTES));
  const beyond = f.temporary(i64.sub(lastPage, i64.extend(memory.pages)));
  f.if(i64.ltS(-1n, beyond), () => {
    const grown = memory.grow(i32.wrap(i64.add(beyond, SPARE_PAGES)));
    f.if(i32.eq(grown, i32.const(-1)), () => f.emit(TRAP));
  });
  f.emit(
    memory.fill(i32.wrap(i64.add(start, before)), i32.const(0), i32.wrap(i64.sub(after, before))),
    i64.store32(frame, FRAME.memorySize, after),
    f64.store(frame, FRAME.gas, f64.convert(gas)),
    i32.const(1),
  );
}

function dataAt(f: FunctionWriter): void {
  const [frame, offset] = [f.param(0), f.param(1)];
  const address = i32.add(i32.load(frame, FRAME.data), i32.wrap(offset));
  const left = f.temporary(i64.sub(i64.load32(frame, FRAME.dataSize), offset));
  f.if(i64.ltS(31n, left), () => f.emit(returning(address)));
  const padded = i32.const(SCRATCH.word);
  w.storeLimbs(f, padded, 0, w.ZERO);
  f.if(i64.ltS(0n, left), () => f.emit(memory.copy(padded, address, i32.wrap(left))));
  f.emit(padded);
}

/** Whole limbs are shifted by choosing where to read them back. This is that distance in bytes. */
function limbBytes(amount: Code): Code {
  return i32.wrap(i64.shl(i64.shrU(amount, 6n), 3n));
}

function shiftLeft(f: FunctionWriter): void {
  const amount = f.param(0);
  w.storeLimbs(f, ORIGIN, SCRATCH.shifted, [0n, ...w.ZERO, ...wordParam(f, 1)]);
  const from = f.local(I32, i32.sub(i32.const(SCRATCH.shifted + WORD_BYTES), limbBytes(amount)));
  f.emit(
    w.ZERO.map((_, i) => w.funnelLeft(i64.load(from, 8 * i + 8), i64.load(from, 8 * i), amount)),
  );
}

function shiftRight(f: FunctionWriter): void {
  const [amount, fill] = [f.param(0), f.param(1)];
  w.storeLimbs(f, ORIGIN, SCRATCH.shifted, [...wordParam(f, 2), fill, fill, fill, fill, fill]);
  const from = f.local(I32, i32.add(i32.const(SCRATCH.shifted), limbBytes(amount)));
  f.emit(
    w.ZERO.map((_, i) => w.funnelRight(i64.load(from, 8 * i), i64.load(from, 8 * i + 8), amount)),
  );
}

/** Ends the function with the quotient or the remainder. By zero, both are zero. */
function divide(
  f: FunctionWriter,
  dividend: readonly w.Limb[],
  divisor: w.Word,
  part: 'quotient' | 'remainder',
): void {
  f.if(w.isZero(divisor), () => f.emit(returning(w.ZERO)));
  f.if(w.isZero([...dividend.slice(1), ...divisor.slice(1)]), () => {
    const operator = part === 'quotient' ? i64.divU : i64.remU;
    f.emit(returning(operator(at(dividend, 0), at(divisor, 0)), 0n, 0n, 0n));
  });
  w.storeLimbs(f, ORIGIN, SCRATCH.dividend, [...dividend, 0n]);
  w.storeLimbs(f, ORIGIN, SCRATCH.divisor, divisor);
  f.emit(w.helper('longDivide', i32.const(8 * dividend.length)));
  f.emit(w.loadWord(f, ORIGIN, part === 'quotient' ? SCRATCH.quotient : SCRATCH.dividend));
}

/** Squares and multiplies, from the exponent's top bit down. */
function exp(f: FunctionWriter): void {
  const [base, exponent] = [wordParam(f, 0), wordParam(f, 4)];
  const result = w.constant(1n).map((limb) => f.local(I64, limb));
  const multiplyBy = (factor: w.Word): void =>
    w.compute(f, 'mul', result, factor).forEach((limb, i) => f.set(at(result, i), limb));
  w.storeLimbs(f, ORIGIN, SCRATCH.exponent, exponent);
  const bit = f.local(I32, i32.wrap(w.bitLength(f, exponent)));
  f.while(bit, () => {
    f.set(bit, i32.sub(bit, i32.const(1)));
    multiplyBy(result);
    f.if(w.isBitSet(i32.const(SCRATCH.exponent), bit), () => multiplyBy(base));
  });
  f.emit(result);
}

export const HELPER_BODIES: Record<Exclude<Helper, 'keccak'>, (f: FunctionWriter) => void> = {
  expand,
  dataAt,
  longDivide,
  shiftLeft,
  shiftRight,
  mul: (f) => f.emit(w.multiply(f, wordParam(f, 0), wordParam(f, 4), 4)),
  div: (f) => divide(f, wordParam(f, 0), wordParam(f, 4), 'quotient'),
  mod: (f) => divide(f, wordParam(f, 0), wordParam(f, 4), 'remainder'),
  exp,
  addMod(f) {
    const sum = w.add(f, [...wordParam(f, 0), 0n], [...wordParam(f, 4), 0n]);
    divide(f, sum, wordParam(f, 8), 'remainder');
  },
  mulMod(f) {
    const product = w.multiply(f, wordParam(f, 0), wordParam(f, 4), 8);
    divide(f, product, wordParam(f, 8), 'remainder');
  },
};
