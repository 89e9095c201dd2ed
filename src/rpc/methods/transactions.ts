import type { Hash } from '../../encoding/hex.js';
import type { Backend } from '../chain/backend.js';
import { requireHeader } from '../chain/find-block.js';
import { formatReceipt } from '../format/receipt.js';
import { formatExecuted, formatPending } from '../format/transaction.js';
import { CODE, RpcError } from '../protocol/errors.js';
import { MAX_SEND_SYNC_TIMEOUT_MS, SEND_SYNC_TIMEOUT_MS } from '../protocol/limits.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

/** The store is asked first: the pool lets a transaction go only after its block is there. */
export function findTransaction({ store, pool }: Backend, hash: Hash): object | undefined {
  const executed = store.transaction(hash);
  if (executed) return formatExecuted(executed, requireHeader(store, executed.blockNumber));
  const pending = pool.find(hash);
  return pending && formatPending(pending);
}

/** EIP-7966 has a timeout that is not valid replaced, not refused. */
const timeoutMs: p.Parser<number> = (value, name) => {
  try {
    return Math.min(p.count(value, name) || SEND_SYNC_TIMEOUT_MS, MAX_SEND_SYNC_TIMEOUT_MS);
  } catch {
    return SEND_SYNC_TIMEOUT_MS;
  }
};

export function transactionMethods({ backend, submitter }: Context): Methods {
  const { store } = backend;

  function findReceipt(hash: Hash): object | undefined {
    const executed = store.transaction(hash);
    return executed && formatReceipt(executed, requireHeader(store, executed.blockNumber));
  }

  async function sendAndWait(raw: Uint8Array, timeoutMs: number): Promise<object> {
    const { hash } = await submitter.submit(raw);
    await submitter.wait(hash, timeoutMs);
    const receipt = findReceipt(hash);
    if (receipt) return receipt;
    const message = `the transaction was added to the pool, but has no receipt after ${timeoutMs} ms`;
    throw new RpcError(CODE.notYetExecuted, message, hash);
  }

  return {
    eth_sendRawTransaction: method(
      { transaction: p.bytes },
      async ({ transaction }) => (await submitter.submit(transaction)).hash,
    ),
    eth_sendRawTransactionSync: method({ transaction: p.bytes, timeoutMs }, (params) =>
      sendAndWait(params.transaction, params.timeoutMs),
    ),
    eth_getTransactionByHash: method({ hash: p.hash }, ({ hash }) =>
      findTransaction(backend, hash),
    ),
    eth_getTransactionReceipt: method({ hash: p.hash }, ({ hash }) => findReceipt(hash)),
  };
}
