import { KEPT_HEIGHTS } from '../../consensus/lattice/lattice.js';
import type { Epoch } from '../../consensus/model/epoch.js';
import { sealedDeliveryCodec, type SealedDelivery } from '../../consensus/model/seal.js';
import * as c from '../../encoding/codec.js';
import type { Header } from '../../storage/header.js';
import { BLOCKHASH_WINDOW } from '../../storage/history.js';
import type { Receipt } from '../../storage/receipt.js';
import * as records from '../../storage/records.js';

/**
 * The block whose state a snapshot holds, with all that execution and consensus need beside that
 * state. The block's hash commits to every part.
 */
export interface Pivot {
  /** The pivot's own, and then its ancestors down to `lowestHeader`. */
  readonly headers: readonly Header[];
  /** Likewise, until they cover the lattice or reach the start of the epoch. */
  readonly deliveries: readonly SealedDelivery[];
  /** Those of its own delivery. */
  readonly bodies: readonly Uint8Array[];
  readonly transactions: readonly (Receipt & { readonly raw: Uint8Array })[];
  readonly ledger: readonly { readonly name: string; readonly part: Uint8Array }[];
  readonly queue: readonly records.Queued[];
  readonly queueBodies: readonly Uint8Array[];
}

/** The size of the whole is bounded, and the decoder bounds the number of items. */
const ANY = Number.MAX_SAFE_INTEGER;

export const pivotCodec = c.struct<Pivot>({
  headers: c.list(records.headerCodec, ANY),
  deliveries: c.list(sealedDeliveryCodec, ANY),
  bodies: records.bodiesCodec,
  transactions: c.list(
    c.struct({ raw: c.bytes(ANY), succeeded: c.bool, gasUsed: c.uint, logs: records.logsCodec }),
    ANY,
  ),
  ledger: c.list(c.struct({ name: records.textCodec, part: c.bytes(ANY) }), ANY),
  queue: records.queueCodec,
  queueBodies: records.bodiesCodec,
});

/** Whether a node can resume from these deliveries: they hold every block that may still be acked. */
export function coversLattice({ config }: Epoch, deliveries: readonly SealedDelivery[]): boolean {
  if (deliveries.length < KEPT_HEIGHTS * config.groups) return false;
  const chains = deliveries.flatMap(({ delivery }) => delivery.blocks.map(({ chain }) => chain));
  return new Set(chains).size === config.chains;
}

export function lowestHeader(number: number, pivot: Pick<Pivot, 'deliveries' | 'queue'>): number {
  const lowest = number - Math.max(BLOCKHASH_WINDOW, pivot.deliveries.length);
  return Math.max(
    1,
    pivot.queue.reduce((least, { body }) => Math.min(least, body.number), lowest),
  );
}
