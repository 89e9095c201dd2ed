/** Why code failed, in go-ethereum's words, which tools match. */
import { EVMError, type EVMResult, type ExecResult } from '@ethereumjs/evm';
import { toHex, type Hex } from '../../encoding/hex.js';
import { quantity } from '../format/quantity.js';
import { CODE, refused, RpcError } from '../protocol/errors.js';

const is = EVMError.errorMessages;

export const REVERTED = 'execution reverted';

const WORDING: Partial<Record<string, string>> = {
  [is.REVERT]: REVERTED,
  [is.CODESTORE_OUT_OF_GAS]: 'contract creation code storage out of gas',
  [is.CODESIZE_EXCEEDS_MAXIMUM]: 'max code size exceeded',
  [is.INITCODE_SIZE_VIOLATION]: 'max initcode size exceeded',
  [is.INVALID_BYTECODE_RESULT]: 'invalid code: must not begin with 0xef',
  [is.STACK_OVERFLOW]: 'stack limit reached 1024 (1023)',
  [is.STATIC_STATE_CHANGE]: 'write protection',
  [is.CREATE_COLLISION]: 'contract address collision',
  [is.INSUFFICIENT_BALANCE]: 'insufficient balance for transfer',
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

export function isRevert({ exceptionError }: ExecResult): boolean {
  return exceptionError?.error === is.REVERT;
}

export function isOutOfGas(result: ExecResult): boolean {
  const error = result.exceptionError?.error;
  return (
    (error === is.OUT_OF_GAS && !readsPastReturnData(result)) || error === is.CODESTORE_OUT_OF_GAS
  );
}

/** The library reports this as a lack of gas, which no amount would fix. */
function readsPastReturnData({ exceptionError, runState }: ExecResult): boolean {
  if (exceptionError?.error !== is.OUT_OF_GAS || runState?.opCode !== RETURNDATACOPY) return false;
  const [length = 0n, offset = 0n] = runState.stack.getStack().slice(-3);
  return offset + length > runState.returnBytes.length;
}

export function errorTextOf(result: ExecResult): string | undefined {
  const { exceptionError, runState } = result;
  if (!exceptionError) return undefined;
  if (readsPastReturnData(result)) return 'return data out of bounds';
  if (exceptionError.error === is.INVALID_OPCODE && runState) {
    const { opCode } = runState;
    return `invalid opcode: ${NAMED_OPCODES[opCode] ?? `opcode ${quantity(opCode)} not defined`}`;
  }
  // The library appends the place to this one.
  if (exceptionError.error.startsWith(is.INVALID_JUMP)) return 'invalid jump destination';
  return WORDING[exceptionError.error] ?? exceptionError.error;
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

export function failureOf(result: ExecResult): RpcError | undefined {
  const text = errorTextOf(result);
  if (text === undefined) return undefined;
  if (!isRevert(result)) return refused(text);
  const reason = revertReasonOf(result.returnValue);
  const message = reason === undefined ? REVERTED : `${REVERTED}: ${reason}`;
  return new RpcError(CODE.reverted, message, toHex(result.returnValue));
}

/** Throws the failure, if there is one. */
export function returnDataOf({ execResult }: EVMResult): Hex {
  const failure = failureOf(execResult);
  if (failure) throw failure;
  return toHex(execResult.returnValue);
}
