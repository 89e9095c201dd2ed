/** Why code failed, in go-ethereum's words, which tools match. */
import type { ExecResult } from '@ethereumjs/evm';
import { toHex, type Hex } from '../../encoding/hex.js';
import { FAULT, type Result } from '../../execution/evm/message.js';
import { quantity } from '../format/quantity.js';
import { CODE, refused, RpcError } from '../protocol/errors.js';

export const REVERTED = 'execution reverted';

const WORDING: Partial<Record<string, string>> = {
  [FAULT.REVERT]: REVERTED,
  [FAULT.CODESTORE_OUT_OF_GAS]: 'contract creation code storage out of gas',
  [FAULT.CODESIZE_EXCEEDS_MAXIMUM]: 'max code size exceeded',
  [FAULT.INITCODE_SIZE_VIOLATION]: 'max initcode size exceeded',
  [FAULT.INVALID_BYTECODE_RESULT]: 'invalid code: must not begin with 0xef',
  [FAULT.STACK_OVERFLOW]: 'stack limit reached 1024 (1023)',
  [FAULT.OUT_OF_RANGE]: 'return data out of bounds',
  [FAULT.STATIC_STATE_CHANGE]: 'write protection',
  [FAULT.CREATE_COLLISION]: 'contract address collision',
  [FAULT.INSUFFICIENT_BALANCE]: 'insufficient balance for transfer',
};

const RETURNDATACOPY = 0x3e;

/** Invalid opcodes that go-ethereum calls by name. CLZ is one before Osaka. */
const NAMED_OPCODES: Partial<Record<number, string>> = { 0x1e: 'CLZ', 0xfe: 'INVALID' };

/** Solidity's `Error(string)` and `Panic(uint256)`. */
const ERROR_SELECTOR = '0x08c379a0';
const PANIC_SELECTOR = '0x4e487b71';

const PANICS: Partial<Record<number, string>> = {
  0x00: 'generic panic',
  0x01: 'assert(false)',
  0x11: 'arithmetic underflow or overflow',
  0x12: 'division or modulo by zero',
  0x21: 'enum overflow',
  0x22: 'invalid encoded storage byte array accessed',
  0x31: 'out-of-bounds array access; popping on an empty array',
  0x32: 'out-of-bounds access of an array or bytesN',
  0x41: 'out of memory',
  0x51: 'uninitialized function',
};

/** How a frame ended, on either EVM. */
export type Ending = Omit<Result, 'gasLeft'>;

export function endingOf({ exceptionError, returnValue: output, runState }: ExecResult): Ending {
  const fault = exceptionError?.error;
  if (fault === FAULT.INVALID_OPCODE && runState) {
    return { fault, output, invalidOpcode: runState.opCode };
  }
  if (fault === FAULT.OUT_OF_GAS && runState?.opCode === RETURNDATACOPY) {
    // The library reports a read past the data as a lack of gas, which no amount would fix.
    const [length = 0n, offset = 0n] = runState.stack.getStack().slice(-3);
    if (offset + length > runState.returnBytes.length) return { fault: FAULT.OUT_OF_RANGE, output };
  }
  return { fault, output };
}

export function isRevert({ fault }: Ending): boolean {
  return fault === FAULT.REVERT;
}

export function isOutOfGas({ fault }: Ending): boolean {
  return fault === FAULT.OUT_OF_GAS || fault === FAULT.CODESTORE_OUT_OF_GAS;
}

export function errorTextOf({ fault, invalidOpcode: opcode }: Ending): string | undefined {
  if (fault === undefined) return undefined;
  if (opcode !== undefined) {
    return `invalid opcode: ${NAMED_OPCODES[opcode] ?? `opcode ${quantity(opcode)} not defined`}`;
  }
  // The library appends the place to this one.
  if (fault.startsWith(FAULT.INVALID_JUMP)) return 'invalid jump destination';
  return WORDING[fault] ?? fault;
}

export function revertReasonOf(output: Uint8Array): string | undefined {
  const selector = toHex(output.subarray(0, 4));
  const body = output.subarray(4);
  const wordAt = (offset: number): number =>
    offset + 32 <= body.length ? Number(toHex(body.subarray(offset, offset + 32))) : NaN;
  if (selector === PANIC_SELECTOR) return PANICS[wordAt(0)];
  if (selector !== ERROR_SELECTOR) return undefined;
  const start = wordAt(0) + 32;
  const end = start + wordAt(start - 32);
  return end <= body.length ? Buffer.from(body.subarray(start, end)).toString() : undefined;
}

export function failureOf(ending: Ending): RpcError | undefined {
  const text = errorTextOf(ending);
  if (text === undefined) return undefined;
  if (!isRevert(ending)) return refused(text);
  const reason = revertReasonOf(ending.output);
  const message = reason === undefined ? REVERTED : `${REVERTED}: ${reason}`;
  return new RpcError(CODE.reverted, message, toHex(ending.output));
}

/** Throws the failure, if there is one. */
export function returnDataOf(ending: Ending): Hex {
  const failure = failureOf(ending);
  if (failure) throw failure;
  return toHex(ending.output);
}
