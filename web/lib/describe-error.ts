import { BaseError, HttpRequestError, TimeoutError } from 'viem';
import { printable } from '../../src/encoding/printable.js';

/** EIP-1193. */
const USER_REJECTED = 4001;
const MAX_CHARACTERS = 300;

export const UNREACHABLE = 'The node does not answer.';

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}

/** One line for a person. Wallets throw plain objects, and viem wraps a node's words in its own. */
export function describeError(error: unknown): string {
  if (codeOf(error) === USER_REJECTED) return 'You declined in the wallet. Nothing was sent.';
  if (error instanceof BaseError) {
    const isLost = (cause: unknown): boolean =>
      cause instanceof HttpRequestError || cause instanceof TimeoutError;
    return error.walk(isLost) ? UNREACHABLE : line(error.details || error.shortMessage);
  }
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? line(message) : 'Something went wrong.';
}

function line(text: string): string {
  return printable(text.slice(0, MAX_CHARACTERS));
}
