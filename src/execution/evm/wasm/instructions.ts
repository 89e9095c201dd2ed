/**
 * The instructions that run in WebAssembly: those that need nothing but their own frame. Each is
 * defined once, for the interpreter and for translated code alike. The host runs all the others.
 */
import { at } from '../../../util/at.js';
import { i32, i64, select, type Code, type FunctionWriter } from './assembler.js';
import type { FrameWriter } from './frame-writer.js';
import { FRAME, SCRATCH } from './layout.js';
import * as w from './words.js';

/** What depends on where an instruction stands. A translator knows it, and an interpreter reads it. */
export interface Site {
  /** An i32. */
  readonly pc: Code;
  immediate(bytes: number): w.Word;
  jump(target: w.Word): void;
}

export interface Instruction {
  /** The part of its price that is fixed. */
  readonly gas: number;
  readonly inputs: number;
  readonly outputs: number;
  /** Its price depends on its inputs, so a lack of inputs is found before a lack of gas. */
  readonly isMetered?: boolean;
  /** It may jump, or it reads the gas, which must not include that of later instructions. */
  readonly endsBlock?: boolean;
  write(writer: FrameWriter, site: Site): void;
}

type Operation = (f: FunctionWriter, a: w.Word, b: w.Word, c: w.Word) => w.Word;

export const JUMPDEST = 0x5b;
const [PUSH0, DUP1, SWAP1] = [0x5f, 0x80, 0x90];
const WORD_BITS = 256n;
const ALL_ONES = w.constant(2n ** WORD_BITS - 1n);

function arithmetic(gas: number, inputs: number, operation: Operation): Instruction {
  function write(writer: FrameWriter): void {
    const operand = (index: number): w.Word => (index < inputs ? writer.pop() : w.ZERO);
    writer.push(operation(writer.f, operand(0), operand(1), operand(2)));
  }
  return { gas, inputs, outputs: 1, write };
}

function comparison(compare: (a: w.Word, b: w.Word) => Code): Instruction {
  return arithmetic(3, 2, (f, a, b) => w.fromI32(f, compare(a, b)));
}

function reading(read: (writer: FrameWriter, site: Site) => Code): Instruction {
  const write: Instruction['write'] = (writer, site) =>
    writer.push(w.fromLimb(writer.f, read(writer, site)));
  return { gas: 2, inputs: 0, outputs: 1, write };
}

function register(offset: number): Instruction {
  return reading(({ frame }) => i64.load32(frame, offset));
}

function metered(
  gas: number,
  inputs: number,
  outputs: number,
  write: Instruction['write'],
): Instruction {
  return { gas, inputs, outputs, isMetered: true, write };
}

/** Divides the magnitudes. A quotient takes the sign of both operands, a remainder the first's. */
function signedDivision(name: 'div' | 'mod'): Operation {
  return (f, a, b) => {
    const [signA, signB] = [w.signOf(f, a), w.signOf(f, b)];
    const result = w.compute(f, name, w.negateIf(f, signA, a), w.negateIf(f, signB, b));
    return w.negateIf(f, name === 'div' ? f.temporary(i64.xor(signA, signB)) : signA, result);
  };
}

/** 248 − 8 × index, or `otherwise` for an index above 31. */
function bitsBeside(f: FunctionWriter, index: w.Word, otherwise: bigint): w.Limb {
  const bytes = w.clamp(f, index, 32n);
  return f.temporary(select(otherwise, i64.sub(248n, i64.shl(bytes, 3n)), i64.eq(bytes, 32n)));
}

const signExtend: Operation = (f, index, word) => {
  const bits = bitsBeside(f, index, 0n);
  const raised = w.shiftLeft(f, bits, word);
  return w.shiftRight(f, bits, raised, w.signOf(f, raised));
};

const byte: Operation = (f, index, word) =>
  w.and(f, w.shiftRight(f, bitsBeside(f, index, WORD_BITS), word), w.constant(0xffn));

function exp(writer: FrameWriter): void {
  const { f } = writer;
  const [base, exponent] = [writer.pop(), writer.pop()];
  writer.charge(i64.mul(i64.shrU(i64.add(w.bitLength(f, exponent), 7n), 3n), 50n));
  writer.push(w.compute(f, 'exp', base, exponent));
}

function keccak(writer: FrameWriter): void {
  const { f } = writer;
  const [offset, length] = [w.clamp(f, writer.pop()), w.clamp(f, writer.pop())];
  writer.charge(i64.mul(i64.shrU(i64.add(length, 31n), 5n), 6n));
  f.emit(w.helper('keccak', writer.access(offset, length), i32.wrap(length)));
  writer.push(w.loadBigEndian(f, i32.const(SCRATCH.word)));
}

function loadData(writer: FrameWriter): void {
  const { f, frame } = writer;
  const address = f.temporary(i64.extend(w.helper('dataAt', frame, w.clamp(f, writer.pop()))));
  writer.push(w.loadBigEndian(f, i32.wrap(address)));
}

/** Pops an offset into the frame's memory, and gives the address there. */
function popAddress(writer: FrameWriter, bytes: bigint): Code {
  return writer.access(w.clamp(writer.f, writer.pop()), bytes);
}

function jump(writer: FrameWriter, site: Site): void {
  const target = writer.pop();
  writer.flush();
  site.jump(target);
}

function jumpIf(writer: FrameWriter, site: Site): void {
  const [target, condition] = [writer.pop(), writer.pop()];
  writer.flush();
  writer.f.if(i64.ne(w.union(condition), 0n), () => site.jump(target));
}

function family(
  first: number,
  length: number,
  define: (index: number) => Instruction,
): [number, Instruction][] {
  return Array.from({ length }, (_, index) => [first + index, define(index)]);
}

/** By opcode. */
export const INSTRUCTIONS: ReadonlyMap<number, Instruction> = new Map([
  [0x01, arithmetic(3, 2, w.add)], // ADD
  [0x02, arithmetic(5, 2, (f, a, b) => w.compute(f, 'mul', a, b))], // MUL
  [0x03, arithmetic(3, 2, w.subtract)], // SUB
  [0x04, arithmetic(5, 2, (f, a, b) => w.compute(f, 'div', a, b))], // DIV
  [0x05, arithmetic(5, 2, signedDivision('div'))], // SDIV
  [0x06, arithmetic(5, 2, (f, a, b) => w.compute(f, 'mod', a, b))], // MOD
  [0x07, arithmetic(5, 2, signedDivision('mod'))], // SMOD
  [0x08, arithmetic(8, 3, (f, a, b, c) => w.compute(f, 'addMod', a, b, c))], // ADDMOD
  [0x09, arithmetic(8, 3, (f, a, b, c) => w.compute(f, 'mulMod', a, b, c))], // MULMOD
  [0x0a, metered(10, 2, 1, exp)], // EXP
  [0x0b, arithmetic(5, 2, signExtend)], // SIGNEXTEND
  [0x10, comparison((a, b) => w.less(a, b))], // LT
  [0x11, comparison((a, b) => w.less(b, a))], // GT
  [0x12, comparison((a, b) => w.less(a, b, i64.ltS))], // SLT
  [0x13, comparison((a, b) => w.less(b, a, i64.ltS))], // SGT
  [0x14, comparison(w.equal)], // EQ
  [0x15, arithmetic(3, 1, (f, a) => w.fromI32(f, w.isZero(a)))], // ISZERO
  [0x16, arithmetic(3, 2, w.and)], // AND
  [0x17, arithmetic(3, 2, w.or)], // OR
  [0x18, arithmetic(3, 2, w.xor)], // XOR
  [0x19, arithmetic(3, 1, (f, a) => w.xor(f, a, ALL_ONES))], // NOT
  [0x1a, arithmetic(3, 2, byte)], // BYTE
  [0x1b, arithmetic(3, 2, (f, a, b) => w.shiftLeft(f, w.clamp(f, a, WORD_BITS), b))], // SHL
  [0x1c, arithmetic(3, 2, (f, a, b) => w.shiftRight(f, w.clamp(f, a, WORD_BITS), b))], // SHR
  [
    0x1d,
    arithmetic(3, 2, (f, a, b) => w.shiftRight(f, w.clamp(f, a, WORD_BITS), b, w.signOf(f, b))),
  ], // SAR
  [0x20, metered(30, 2, 1, keccak)], // KECCAK256
  [0x35, { gas: 3, inputs: 1, outputs: 1, write: loadData }], // CALLDATALOAD
  [0x36, register(FRAME.dataSize)], // CALLDATASIZE
  [0x38, register(FRAME.codeSize)], // CODESIZE
  [0x50, { gas: 2, inputs: 1, outputs: 0, write: (x) => x.drop() }], // POP
  [0x51, metered(3, 1, 1, (x) => x.push(w.loadBigEndian(x.f, popAddress(x, 32n))))], // MLOAD
  [0x52, metered(3, 2, 0, (x) => w.storeBigEndian(x.f, popAddress(x, 32n), x.pop()))], // MSTORE
  [0x53, metered(3, 2, 0, (x) => x.f.emit(i64.store8(popAddress(x, 1n), 0, at(x.pop(), 0))))], // MSTORE8
  [0x56, { gas: 8, inputs: 1, outputs: 0, endsBlock: true, write: jump }], // JUMP
  [0x57, { gas: 10, inputs: 2, outputs: 0, endsBlock: true, write: jumpIf }], // JUMPI
  [0x58, reading((_, { pc }) => i64.extend(pc))], // PC
  [0x59, register(FRAME.memorySize)], // MSIZE
  [0x5a, { ...reading(({ gas }) => gas), endsBlock: true }], // GAS
  [JUMPDEST, { gas: 1, inputs: 0, outputs: 0, write: () => undefined }],
  ...family(PUSH0, 33, (bytes) => ({
    gas: bytes === 0 ? 2 : 3,
    inputs: 0,
    outputs: 1,
    write: (x, site) => x.push(site.immediate(bytes)),
  })),
  ...family(DUP1, 16, (depth) => ({
    gas: 3,
    inputs: depth + 1,
    outputs: depth + 2,
    write: (x) => x.duplicate(depth),
  })),
  ...family(SWAP1, 16, (index) => ({
    gas: 3,
    inputs: index + 2,
    outputs: index + 2,
    write: (x) => x.swap(index + 1),
  })),
]);

/** With the bytes that follow a push. */
export function lengthOf(opcode: number): number {
  return opcode > PUSH0 && opcode < DUP1 ? 1 + opcode - PUSH0 : 1;
}
