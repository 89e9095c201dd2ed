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

export function transactionMethods({ backend }: Context): Methods {
  const { store, pool } = backend;
  const waiters = new Map<Hash, () => void>();
  pool.on('removed', (hash) => waiters.get(hash)?.());

  function findReceipt(hash: Hash): object | undefined {
    const executed = store.transaction(hash);
    return executed && formatReceipt(executed, requireHeader(store, executed.blockNumber));
  }

  function untilOutOfPool(hash: Hash, timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        waiters.delete(hash);
        resolve();
      };
      const timer = setTimeout(finish, timeoutMs).unref();
      waiters.set(hash, finish);
    });
  }

  async function sendAndWait(raw: Uint8Array, timeoutMs: number): Promise<object> {
    const { hash } = await backend.submit(raw);
    if (pool.find(hash)) await untilOutOfPool(hash, timeoutMs);
    const receipt = findReceipt(hash);
    if (receipt) return receipt;
    const found = pool.status(hash);
    if (found.status === 'dropped') {
      throw new RpcError(CODE.refused, `the transaction was dropped: ${found.reason}`, hash);
    }
    const message = `the transaction was added to the pool, but has no receipt after ${timeoutMs} ms`;
    throw new RpcError(CODE.notYetExecuted, message, hash);
  }

  return {
    eth_sendRawTransaction: method(
      { transaction: p.bytes },
      async ({ transaction }) => (await backend.submit(transaction)).hash,
    ),
    eth_sendRawTransactionSync: method(
      { transaction: p.bytes, timeoutMs: p.withDefault(p.count, 0) },
      ({ transaction, timeoutMs }) =>
        sendAndWait(
          transaction,
          Math.min(timeoutMs || SEND_SYNC_TIMEOUT_MS, MAX_SEND_SYNC_TIMEOUT_MS),
        ),
    ),
    eth_getTransactionByHash: method({ hash: p.hash }, ({ hash }) =>
      findTransaction(backend, hash),
    ),
    eth_getTransactionReceipt: method({ hash: p.hash }, ({ hash }) => findReceipt(hash)),
  };
}
