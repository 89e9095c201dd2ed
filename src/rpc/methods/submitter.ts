import type { Hash } from '../../encoding/hex.js';
import { formatAmount, WEI_PER_DXN } from '../../system/amounts.js';
import { parseTransaction } from '../../transaction/decode.js';
import { effectiveGasPrice, type CheckedTransaction } from '../../transaction/transaction.js';
import type { Backend } from '../chain/backend.js';
import { CODE, refused, RpcError } from '../protocol/errors.js';

/** The one way from a client to the pool. */
export class Submitter {
  readonly #waiters = new Map<Hash, () => void>();
  readonly #maxTip: bigint;

  constructor(
    private readonly backend: Backend,
    maxTipDxn: number,
  ) {
    this.#maxTip = BigInt(maxTipDxn) * WEI_PER_DXN;
    backend.pool.on('removed', (hash) => this.#waiters.get(hash)?.());
  }

  /** Tells the pool of the transactions in a batch, as `TransactionPool.expect` does. */
  expect(requests: readonly { method: string; params?: unknown }[]): () => void {
    const raws = requests.flatMap(({ method, params }) => {
      const hex: unknown = Array.isArray(params) ? params[0] : undefined;
      const isSend = method.startsWith('eth_sendRawTransaction') && typeof hex === 'string';
      // What is not hex becomes other bytes here, which the pool is then never asked for.
      return isSend ? [Buffer.from(hex.slice(2), 'hex')] : [];
    });
    return this.backend.pool.expect(raws);
  }

  /** Admits to the pool before it returns, so that a batch keeps its order. */
  submit(raw: Uint8Array): Promise<CheckedTransaction> {
    this.checkTip(raw);
    return this.backend.submit(raw);
  }

  /** The fee cap is not limited, because what it allows above the base fee and tip is never paid. */
  checkTip(raw: Uint8Array): void {
    if (this.#maxTip === 0n) return;
    const transaction = parseTransaction(raw);
    const baseFee = this.backend.store.head().nextBaseFee;
    const tip = (effectiveGasPrice(transaction, baseFee) - baseFee) * transaction.gasLimit;
    if (tip <= this.#maxTip) return;
    throw refused(
      `tx fee exceeds the configured cap: the tip could reach ${formatAmount(tip)}, and this node ` +
        `accepts up to ${formatAmount(this.#maxTip)}. Check that the value and the gas price are ` +
        'not swapped. To lift the limit, start the node with --max-tip-dxn 0',
    );
  }

  /** Resolves once the transaction is executed or the time is up, and rejects if it is dropped. */
  async wait(hash: Hash, timeoutMs: number): Promise<void> {
    const { store, pool } = this.backend;
    if (pool.find(hash)) await this.#untilOutOfPool(hash, timeoutMs);
    const found = pool.status(hash);
    if (found.status === 'dropped' && !store.locate(hash)) {
      throw new RpcError(CODE.refused, `the transaction was dropped: ${found.reason}`, hash);
    }
  }

  #untilOutOfPool(hash: Hash, timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.#waiters.delete(hash);
        resolve();
      };
      const timer = setTimeout(finish, timeoutMs).unref();
      this.#waiters.set(hash, finish);
    });
  }
}
