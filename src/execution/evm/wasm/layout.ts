/**
 * What WebAssembly and its host agree on. One linear memory holds a scratch area and then the open
 * frames, each beginning where its caller's memory ends:
 *
 *     registers | stack | code | jump destinations | the EVM's memory →
 *
 * A word is four 64-bit limbs, least significant first. The stack grows down.
 */
import { F64, I32, I64, type Signature, type ValueType } from './assembler.js';

export const WORD_BYTES = 32;
export const STACK_LIMIT = 1024;
export const PAGE_BYTES = 65_536;

/** Addresses. The bytes before each number in a long division stay zero. */
export const SCRATCH = {
  word: 0,
  shifted: 32,
  exponent: 112,
  dividend: 152,
  divisor: 232,
  quotient: 264,
  end: 384,
} as const;

/** Offsets in a frame. Gas is a double, and the other registers are 32-bit integers. */
export const FRAME = {
  gas: 0,
  pc: 8,
  /** The address of the top word. */
  sp: 12,
  memory: 16,
  memorySize: 20,
  codeSize: 24,
  /** The address of a bitmap with a bit set for each JUMPDEST. */
  jumps: 28,
  data: 32,
  dataSize: 36,
  stack: 64,
  code: 64 + STACK_LIMIT * WORD_BYTES,
} as const;

/** Zeros, so that a push at the end of the code reads them, and is followed by STOP. */
export const CODE_PADDING = WORD_BYTES + 1;

/** An offset or a length is cut off here. A memory of this size costs more than MAX_GAS. */
export const MAX_OFFSET = 2 ** 32;
export const MAX_GAS = 2 ** 40;

/** Why WebAssembly has returned. The registers are up to date after the first three. */
export const EXIT = {
  /** The instruction at `pc` needs the host. */
  host: 0,
  /** Translated code goes on in another of its functions. */
  elsewhere: 1,
  /** Translated code would fail within its next block, and the interpreter is to find where. */
  interpret: 2,
  outOfGas: 3,
  stackUnderflow: 4,
  stackOverflow: 5,
  invalidJump: 6,
} as const;

/** Takes a frame's address, and gives an EXIT. */
export const RUN: Signature = { params: [I32], results: [I32] };

const WORD: ValueType[] = [I64, I64, I64, I64];
const BINARY: Signature = { params: [...WORD, ...WORD], results: WORD };
const TERNARY: Signature = { params: [...WORD, ...WORD, ...WORD], results: WORD };

/** The functions that the interpreter and all translated code share, in the order of their indexes. */
export const HELPERS = {
  /** From the host. It hashes an address and a length into SCRATCH.word. */
  keccak: { params: [I32, I32], results: [] },
  /** Makes a frame's memory reach an offset. False if the frame cannot pay. */
  expand: { params: [I32, F64], results: [I32] },
  /** The address of the 32 bytes at an offset of a frame's call data. */
  dataAt: { params: [I32, I64], results: [I32] },
  longDivide: { params: [I32], results: [] },
  shiftLeft: { params: [I64, ...WORD], results: WORD },
  /** Its second argument is the limb that is shifted in. */
  shiftRight: { params: [I64, I64, ...WORD], results: WORD },
  mul: BINARY,
  div: BINARY,
  mod: BINARY,
  exp: BINARY,
  addMod: TERNARY,
  mulMod: TERNARY,
} satisfies Record<string, Signature>;

export type Helper = keyof typeof HELPERS;
export const HELPER_NAMES = Object.keys(HELPERS) as Helper[];
