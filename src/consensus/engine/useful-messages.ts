import type { Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import type { Ledger } from '../epoch/ledger.js';
import { readMessage } from '../epoch/messages.js';
import { isOpen, slotName } from '../epoch/slots.js';
import { isSystemMessage } from '../host/mempool.js';
import { deliveryTransactions } from '../model/delivery.js';
import type { FullDelivery } from '../model/seal.js';

/** A delivery's system messages that the ledger before it was waiting for: one for each slot. */
export function usefulMessages(genesisHash: Hash, before: Ledger, full: FullDelivery): Hash[] {
  const bySlot = new Map<string, Hash>();
  deliveryTransactions(full.delivery).forEach((hash, index) => {
    const raw = at(full.bodies, index);
    const slot = isSystemMessage(raw) ? readMessage(genesisHash, raw) : undefined;
    if (!slot || !isOpen(before, slot) || bySlot.has(slotName(slot))) return;
    bySlot.set(slotName(slot), hash);
  });
  return [...bySlot.values()];
}
