import type { Address } from '../../encoding/hex.js';
import type { AddressIndex } from '../../history/address-index.js';
import type { TransactionPool } from '../../pool/transaction-pool.js';
import type { ChainStore } from '../../storage/chain-store.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';

/** What the RPC asks of its node. */
export interface Backend {
  readonly store: ChainStore;
  readonly pool: TransactionPool;
  /** Absent on a node that keeps none. */
  readonly addressIndex?: AddressIndex | undefined;
  /**
   * Admits to the pool before it returns, so that a batch keeps its order, and resolves once the
   * transaction is on disk. A refusal is a TransactionError.
   */
  submit(raw: Uint8Array): Promise<CheckedTransaction>;
  /** Calls the listener whenever the store's head has moved, for as long as the node runs. */
  onBlock(listener: () => void): void;
  nodeInfo(): { readonly address: Address; readonly multiaddrs: readonly string[] };
  /** `dexon_status` passes on the whole object, with whatever else it holds. */
  status(): { readonly synced: boolean; readonly bestKnownNumber: number; readonly peers: number };
}
