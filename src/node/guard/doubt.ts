import type { Delivery } from '../../consensus/model/delivery.js';
import type { Epoch } from '../../consensus/model/epoch.js';
import type { Address } from '../../encoding/hex.js';
import { GREETING_INTERVAL_MS } from '../peers/greeting.js';

/** A run that signs reports to a peer within one interval, and we ask that peer within another. */
export const QUIET_MS = 3 * GREETING_INTERVAL_MS;
/** A block's time may lead its notaries' clocks by 2 s, and theirs may lead the network's. */
const FRESHNESS_MARGIN_MS = 10_000;

/**
 * The wait of a node whose key may have signed what its vote log lacks. A notary signs only at the
 * height after the last that it has seen decided. So once every chain has decided a block that was
 * proposed after the other run ended, that run cannot have signed at any height still open.
 */
export class Doubt {
  /** The time of each chain's latest block in `#epoch`, of those executed since the quiet time. */
  readonly #latestMs = new Map<number, number>();
  #epoch = -1;
  /** A random part keeps two runs that fell silent together from coming back together. */
  readonly #quietMs = QUIET_MS + Math.random() * GREETING_INTERVAL_MS;

  /** `sinceMs`, on the steady clock, is the last moment at which another run may have signed. */
  constructor(
    private readonly self: Address,
    private sinceMs: number,
  ) {}

  isQuiet(steadyMs: number): boolean {
    return steadyMs >= this.sinceMs + this.#quietMs;
  }

  /**
   * `baseMs` is the network's time less the steady clock. True if the delivery shows the key at work
   * elsewhere, which peers of the first release cannot report.
   */
  observe({ epoch, blocks }: Delivery, steadyMs: number, baseMs: number): boolean {
    const isInUse = blocks.some(({ proposer, timestampMs }) => {
      return proposer === this.self && timestampMs > baseMs + this.sinceMs;
    });
    if (isInUse) this.sinceMs = steadyMs;
    if (isInUse || epoch !== this.#epoch) this.#latestMs.clear();
    this.#epoch = epoch;
    if (steadyMs < this.sinceMs + FRESHNESS_MARGIN_MS) return isInUse;
    for (const { chain, timestampMs } of blocks) this.#latestMs.set(chain, timestampMs);
    return false;
  }

  hasEveryChainMovedOn({ number, config }: Epoch, baseMs: number): boolean {
    const freshMs = baseMs + this.sinceMs + FRESHNESS_MARGIN_MS;
    const fresh = [...this.#latestMs.values()].filter((timeMs) => timeMs > freshMs);
    return number === this.#epoch && fresh.length === config.chains;
  }
}
