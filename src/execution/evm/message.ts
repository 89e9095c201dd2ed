/** What goes into a call or a creation, and what comes out. */
import { EVMError } from '@ethereumjs/evm';
import type { Address } from '../../encoding/hex.js';

/** A stretch of the core's memory. */
export interface Span {
  readonly start: number;
  readonly length: number;
}

export type CallKind = 'CALL' | 'CALLCODE' | 'DELEGATECALL' | 'STATICCALL';

export interface Message {
  readonly kind: CallKind | 'CREATE' | 'CREATE2';
  /** The account whose code is called, or the init code. */
  readonly code: Address | Uint8Array;
  readonly caller: Address;
  /** The account whose balance and storage the code has. */
  readonly address: Address;
  readonly value: bigint;
  readonly data: Span;
  readonly gas: number;
  readonly depth: number;
  readonly isStatic: boolean;
  /** The core's memory is free from here on. */
  readonly free: number;
  /** Gives the result to the frame that sent the message. */
  reply?(result: Result): void;
}

/** In the library's words. */
export const FAULT: typeof EVMError.errorMessages = EVMError.errorMessages;
export type Fault = EVMError['error'];

export interface Result {
  readonly fault: Fault | undefined;
  readonly gasLeft: number;
  readonly output: Uint8Array;
  /** The byte that was no instruction, if that is the fault. */
  readonly invalidOpcode?: number;
}

export const NO_OUTPUT = new Uint8Array();

export function success(gasLeft: number, output: Uint8Array = NO_OUTPUT): Result {
  return { fault: undefined, gasLeft, output };
}

export function failure(fault: Fault): Result {
  return { fault, gasLeft: 0, output: NO_OUTPUT };
}

/** Thrown when something is left to the library, which then runs the whole transaction again. */
export class UnusualError extends Error {
  override name = 'UnusualError';
}
