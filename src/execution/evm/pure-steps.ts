/**
 * The interpreter's inner loop, for the opcodes that touch only the stack, the call's own data and
 * memory already paid for. It stops before anything else, and before any step that would fail, and
 * leaves that step to its caller. So every error is still raised by the library.
 */
import type { ExecResult } from '@ethereumjs/evm';
import { keccakHex } from '../../crypto/hash.js';

export type RunState = NonNullable<ExecResult['runState']>;

export interface Analysis {
  /** 1 at each JUMPDEST that is not inside a push's data. */
  readonly jumps: Uint8Array;
  /** The value of the push at each offset, filled in when it first runs. */
  readonly pushes: (bigint | undefined)[];
}

const [PUSH1, DUP1, SWAP1, JUMPDEST] = [0x60, 0x80, 0x90, 0x5b];
export const STACK_LIMIT = 1024;
const ALL_ONES = 2n ** 256n - 1n;
/** Within one run gas is counted in a small integer. */
const MAX_RUN_GAS = 2 ** 30 - 1;
const MAX_OFFSET = 2n ** 30n;

/** By opcode. A gas of zero marks those left to the library. */
const GAS = new Uint8Array(256);
const INPUTS = new Uint8Array(256);
const GROWTH = new Int8Array(256);

function define(opcodes: number[], gas: number, inputs: number, outputs: number): void {
  for (const opcode of opcodes) {
    GAS[opcode] = gas;
    INPUTS[opcode] = inputs;
    GROWTH[opcode] = outputs - inputs;
  }
}

define([0x01, 0x03, 0x10, 0x11, 0x12, 0x13, 0x14, 0x16, 0x17, 0x18, 0x1b, 0x1c], 3, 2, 1);
define([0x02, 0x04, 0x06], 5, 2, 1);
define([0x15, 0x19, 0x35, 0x51], 3, 1, 1);
define([0x20], 30, 2, 1);
define([0x34, 0x36, 0x5f], 2, 0, 1);
define([0x50], 2, 1, 0);
define([0x52], 3, 2, 0);
define([0x56], 8, 1, 0);
define([0x57], 10, 2, 0);
define([JUMPDEST], 1, 0, 0);
for (let n = 0; n < 32; n++) define([PUSH1 + n], 3, 0, 1);
for (let n = 0; n < 16; n++) define([DUP1 + n], 3, n + 1, n + 2);
for (let n = 0; n < 16; n++) define([SWAP1 + n], 3, n + 2, n + 2);

const analyses = new WeakMap<Uint8Array, Analysis>();

export function analyse(code: Uint8Array): Analysis {
  const known = analyses.get(code);
  if (known) return known;
  const jumps = new Uint8Array(code.length);
  for (let pc = 0; pc < code.length; pc++) {
    const opcode = code[pc] ?? 0;
    if (opcode === JUMPDEST) jumps[pc] = 1;
    else if (opcode >= PUSH1 && opcode < DUP1) pc += opcode - PUSH1 + 1;
  }
  const analysis = { jumps, pushes: new Array<bigint | undefined>(code.length) };
  analyses.set(code, analysis);
  return analysis;
}

/** The library keeps these two fields private. */
interface OpenStack {
  _store: bigint[];
  _len: number;
}

export function runPureSteps(state: RunState, { jumps, pushes }: Analysis): void {
  const { code, env } = state;
  const stack = state.stack as unknown as OpenStack;
  const items = stack._store;
  const memory = state.memory._store;
  const paidBytes = Math.min(Number(state.memoryWordCount) * 32, memory.length);
  const budget = state.gasLeft < MAX_RUN_GAS ? Number(state.gasLeft) : MAX_RUN_GAS;
  let gas = budget;
  let pc = state.programCounter;
  let size = stack._len;

  steps: while (pc < code.length) {
    const opcode = code[pc] ?? 0;
    const cost = GAS[opcode] ?? 0;
    const nextSize = size + (GROWTH[opcode] ?? 0);
    if (cost === 0 || cost > gas || size < (INPUTS[opcode] ?? 0) || nextSize > STACK_LIMIT) break;
    const a = size > 0 ? (items[size - 1] ?? 0n) : 0n;
    let next = pc + 1;

    if (opcode >= SWAP1) {
      const other = size - 2 - (opcode - SWAP1);
      items[size - 1] = items[other] ?? 0n;
      items[other] = a;
    } else if (opcode >= DUP1) {
      items[size] = items[size - 1 - (opcode - DUP1)] ?? 0n;
    } else if (opcode >= PUSH1) {
      next += opcode - PUSH1 + 1;
      items[size] = pushes[pc] ??= readPadded(code, pc + 1, next - pc - 1);
    } else {
      const b = size > 1 ? (items[size - 2] ?? 0n) : 0n;
      switch (opcode) {
        case 0x15: // ISZERO
          items[size - 1] = a === 0n ? 1n : 0n;
          break;
        case 0x19: // NOT
          items[size - 1] = a ^ ALL_ONES;
          break;
        case 0x20: {
          // KECCAK256
          const [start, length] = [offsetOf(a), offsetOf(b)];
          const wordGas = 6 * Math.ceil(length / 32);
          if (start + length > paidBytes || cost + wordGas > gas) break steps;
          gas -= wordGas;
          items[size - 2] = BigInt(keccakHex(memory.subarray(start, start + length)));
          break;
        }
        case 0x34: // CALLVALUE
          items[size] = env.callValue;
          break;
        case 0x35: // CALLDATALOAD
          items[size - 1] = readPadded(env.callData, offsetOf(a), 32);
          break;
        case 0x36: // CALLDATASIZE
          items[size] = BigInt(env.callData.length);
          break;
        case 0x51: // MLOAD
          if (offsetOf(a) + 32 > paidBytes) break steps;
          items[size - 1] = readPadded(memory, offsetOf(a), 32);
          break;
        case 0x52: // MSTORE
          if (offsetOf(a) + 32 > paidBytes) break steps;
          writeWord(memory, offsetOf(a), b);
          break;
        case 0x56: // JUMP
        case 0x57: // JUMPI
          if (opcode === 0x57 && b === 0n) break;
          next = offsetOf(a);
          if (jumps[next] !== 1) break steps;
          break;
        case 0x5f: // PUSH0
          items[size] = 0n;
          break;
        case 0x50: // POP
        case JUMPDEST:
          break;
        default:
          items[size - 2] = combine(opcode, a, b);
      }
    }
    gas -= cost;
    size = nextSize;
    pc = next;
  }

  if (gas !== budget) state.gasLeft -= BigInt(budget - gas);
  state.programCounter = pc;
  stack._len = size;
}

function combine(opcode: number, a: bigint, b: bigint): bigint {
  switch (opcode) {
    case 0x01: // ADD
      return wrap(a + b);
    case 0x02: // MUL
      return wrap(a * b);
    case 0x03: // SUB
      return a >= b ? a - b : BigInt.asUintN(256, a - b);
    case 0x04: // DIV
      return b === 0n ? 0n : a / b;
    case 0x06: // MOD
      return b === 0n ? 0n : a % b;
    case 0x10: // LT
      return a < b ? 1n : 0n;
    case 0x11: // GT
      return a > b ? 1n : 0n;
    case 0x12: // SLT
      return BigInt.asIntN(256, a) < BigInt.asIntN(256, b) ? 1n : 0n;
    case 0x13: // SGT
      return BigInt.asIntN(256, a) > BigInt.asIntN(256, b) ? 1n : 0n;
    case 0x14: // EQ
      return a === b ? 1n : 0n;
    case 0x16: // AND
      return a & b;
    case 0x17: // OR
      return a | b;
    case 0x18: // XOR
      return a ^ b;
    case 0x1b: // SHL
      return a > 255n ? 0n : wrap(b << a);
    case 0x1c: // SHR
      return a > 255n ? 0n : b >> a;
    default:
      throw new RangeError(`opcode ${opcode} has a price here but no meaning`);
  }
}

function wrap(value: bigint): bigint {
  return value > ALL_ONES ? value & ALL_ONES : value;
}

/** Anything larger is beyond all code, data and memory. */
export function offsetOf(value: bigint): number {
  return Number(value < MAX_OFFSET ? value : MAX_OFFSET);
}

const word = new Uint8Array(32);
const wordView = new DataView(word.buffer);

/** Up to 32 bytes as an integer. Bytes past the end are zero. */
function readPadded(bytes: Uint8Array, start: number, length: number): bigint {
  const skipped = 32 - length;
  for (let i = 0; i < 32; i++) {
    const index = start + i - skipped;
    word[i] = i >= skipped && index < bytes.length ? (bytes[index] ?? 0) : 0;
  }
  let value = 0n;
  for (let offset = 0; offset < 32; offset += 8) {
    const limb = wordView.getBigUint64(offset);
    value = value === 0n ? limb : (value << 64n) | limb;
  }
  return value;
}

function writeWord(memory: Uint8Array, start: number, value: bigint): void {
  for (let offset = 24, rest = value; offset >= 0; offset -= 8) {
    wordView.setBigUint64(offset, rest);
    if (rest !== 0n) rest >>= 64n;
  }
  memory.set(word, start);
}
