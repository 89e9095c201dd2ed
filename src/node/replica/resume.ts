import type { Head } from '../../consensus/engine/execution-feed.js';
import type { Ledger } from '../../consensus/epoch/ledger.js';
import { KEPT_HEIGHTS } from '../../consensus/lattice/lattice.js';
import type { Delivery } from '../../consensus/model/delivery.js';
import { SEAL_LAG } from '../../consensus/model/limits.js';
import type { ExecutedChain } from './ports.js';

export interface StoredHead {
  readonly number: number;
  readonly ledger: Ledger;
  readonly backlog: boolean;
  /** A node that started from a snapshot has no delivery before it. */
  readonly epochFirstBlock?: number | undefined;
}

/** Reads from the stored chain what the engine needs in order to go on from its head. */
export function resume(
  chain: ExecutedChain,
  stored: StoredHead,
): { head: Head; recent: Delivery[] } {
  const { epoch } = stored.ledger;
  const recent: Delivery[] = [];
  const seen = new Set<number>();
  const enough = (): boolean =>
    seen.size === epoch.config.chains && recent.length >= KEPT_HEIGHTS * epoch.config.groups;
  const first = stored.epochFirstBlock ?? 1;
  for (let number = stored.number; number >= first && !enough(); number--) {
    const { delivery } = chain.sealedDelivery(number);
    if (delivery.epoch !== epoch.number) break;
    recent.push(delivery);
    for (const block of delivery.blocks) seen.add(block.chain);
  }

  const count = Math.min(SEAL_LAG, stored.number + 1);
  const hashes = Array.from({ length: count }, (_, back) => chain.hashOf(stored.number - back));
  return { head: { ...stored, hashes: hashes.reverse() }, recent: recent.reverse() };
}
