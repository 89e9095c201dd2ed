import assert from 'node:assert/strict';
import { deliveryTransactions } from '../../consensus/model/delivery.js';
import type { SealedDelivery } from '../../consensus/model/seal.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { coversLattice, lowestHeader, type Pivot } from '../protocol/pivot.js';

/**
 * Only the head can be a pivot, because the ledger and the queue of earlier blocks are not kept.
 * Undefined at the genesis block, and at an epoch's last, whose ledger no longer holds that epoch.
 */
export function capturePivot(store: ChainStore): Pivot | undefined {
  const { number, ledgerParts, queue } = store.consensusState();
  const own = store.sealedDelivery(number);
  if (!own || own.seal.nextKey) return undefined;
  const stored = store.epoch(own.delivery.epoch);
  assert(stored, 'the epoch of every stored block is stored');

  const deliveries: SealedDelivery[] = [own];
  for (let older = number - 1; older >= stored.firstBlock; older--) {
    if (coversLattice(stored.epoch, deliveries)) break;
    deliveries.push(store.sealedDelivery(older) ?? assert.fail(`block ${older} has a delivery`));
  }
  const length = number - lowestHeader(number, { deliveries, queue }) + 1;
  return {
    headers: Array.from({ length }, (_, back) => store.keptHeader(number - back)),
    deliveries,
    bodies: deliveryTransactions(own.delivery).map((_, index) => store.body({ number, index })),
    transactions: store.transactions(number),
    ledger: [...ledgerParts].map(([name, part]) => ({ name, part })),
    queue,
    queueBodies: queue.map(({ body }) => store.body(body)),
  };
}
