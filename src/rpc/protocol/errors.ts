import { HistoryUnavailableError } from '../../storage/history.js';
import { StorageError } from '../../storage/storage-error.js';
import { TransactionError } from '../../transaction/transaction.js';
import { UserError } from '../../util/user-error.js';

export const CODE = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  /** Only for our own bugs: viem reads this code as a revert. */
  internal: -32603,
  refused: -32000,
  responseTooLarge: -32003,
  limitExceeded: -32005,
  simulationLimit: -38026,
  reverted: 3,
  /** EIP-7966: the transaction is in the pool, and has no receipt yet. */
  notYetExecuted: 4,
  /** EIP-4444: the block is older than the node's first. */
  prunedHistory: 4444,
} as const;

/** An answer of its own kind: the client gets this code, message and data. */
export class RpcError extends Error {
  override name = 'RpcError';

  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message);
  }
}

export function refused(message: string): RpcError {
  return new RpcError(CODE.refused, message);
}

export function limitExceeded(message: string): RpcError {
  return new RpcError(CODE.limitExceeded, message);
}

export function invalidParam(name: string, problem: string): RpcError {
  return new RpcError(CODE.invalidParams, `invalid argument ${name}: ${problem}`);
}

export function tooBusy(): RpcError {
  return limitExceeded('too many expensive calls are waiting; try again');
}

export function stopping(): RpcError {
  return refused('the node is stopping');
}

export function responseTooLarge(): RpcError {
  return new RpcError(CODE.responseTooLarge, 'response too large');
}

/** The answer that an error stands for, or undefined if it is a fault of the node. */
export function asRpcError(error: unknown): RpcError | undefined {
  if (error instanceof RpcError) return error;
  if (error instanceof StorageError) return undefined;
  if (error instanceof HistoryUnavailableError)
    return new RpcError(CODE.prunedHistory, error.message);
  const isRefusal = error instanceof TransactionError || error instanceof UserError;
  return isRefusal ? refused(error.message) : undefined;
}
