/** Why code failed, in go-ethereum's words, which tools match. */
import { EVMError, type EVMResult, type ExecResult } from '@ethereumjs/evm';
import { toHex, type Hex } from '../../encoding/hex.js';
import { CODE, refused, RpcError } from '../protocol/errors.js';

const is = EVMError.errorMessages;

const REVERTED = 'execution reverted';

const WORDING: Partial<Record<string, string>> = {
  [is.REVERT]: REVERTED,
  [is.CODESTORE_OUT_OF_GAS]: 'contract creation code storage out of gas',
  [is.CODESIZE_EXCEEDS_MAXIMUM]: 'max code size exceeded',
  [is.INITCODE_SIZE_VIOLATION]: 'max initcode size exceeded',
  [is.INVALID_BYTECODE_RESULT]: 'invalid code: must not begin with 0xef',
  [is.STACK_OVERFLOW]: 'stack limit reached 1024',
  [is.STATIC_STATE_CHANGE]: 'write protection',
  [is.CREATE_COLLISION]: 'contract address collision',
  [is.INSUFFICIENT_BALANCE]: 'insufficient balance for transfer',
};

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

export function isOutOfGas({ exceptionError }: ExecResult): boolean {
  const error = exceptionError?.error;
  return error === is.OUT_OF_GAS || error === is.CODESTORE_OUT_OF_GAS;
}

export function errorTextOf({ exceptionError }: ExecResult): string | undefined {
  if (!exceptionError) return undefined;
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
