/** The stored chain, as the replica and the pool see it. */
import assert from 'node:assert/strict';
import type { NodeFolder } from '../config/node-folder.js';
import type { Chain } from '../execution/open-chain.js';
import type { SenderRecovery } from '../pool/recovery/sender-recovery.js';
import { TransactionPool } from '../pool/transaction-pool.js';
import type { ChainStore } from '../storage/chain-store.js';
import type { ExecutedChain } from './replica/ports.js';
import type { StoredHead } from './replica/resume.js';

export function executedChain(chain: Chain): ExecutedChain {
  const { store } = chain;
  return {
    execute: (job) => chain.execute(job),
    hashOf: (number) => stored(store.hashOf(number)),
    sealedDelivery: (number) => stored(store.sealedDelivery(number)),
    encodedDelivery: (number) => store.encodedFullDelivery(number),
  };
}

/** Whether the queue can move is not stored. Assuming so costs at most one early block. */
export function storedHead(store: ChainStore): StoredHead {
  const ledger = store.ledger();
  const epochFirstBlock = store.epoch(ledger.epoch.number)?.firstBlock;
  return {
    number: store.head().number,
    ledger,
    backlog: store.queue().length > 0,
    epochFirstBlock,
  };
}

export function createPool(
  store: ChainStore,
  { genesis, settings }: NodeFolder,
  recovery?: SenderRecovery,
): TransactionPool {
  const pool = new TransactionPool({
    chainId: genesis.chainId,
    chain: {
      account: (address) => store.account(address),
      isExecuted: (hash) => store.locate(hash) !== undefined,
      gasLimit: () => BigInt(store.head().gasLimit),
    },
    baseFee: store.head().nextBaseFee,
    minBaseFee: genesis.minBaseFee,
    allowUnprotected: settings.allowUnprotected,
    recovery,
  });
  pool.markOrdered(store.queue().map(({ hash }) => hash));
  return pool;
}

function stored<T>(record: T | undefined): T {
  assert(record !== undefined, 'every block up to the head is stored');
  return record;
}
