import type { Address } from '../encoding/hex.js';
import { RecentMap } from '../util/recent-map.js';

/** A rejected payload costs 1. An honest peer sends none, so the slack is only for version skew. */
export const BAN_PENALTY = 5;
export const PENALTY_HALF_LIFE_MS = 60_000;
/** Short, because the peer may be a notary that the chain needs once it is mended. */
export const BAN_MS = 60_000;
export const MAX_REMEMBERED_PEERS = 10_000;

interface Standing {
  readonly penalty: number;
  readonly sinceMs: number;
}

/** What peers have sent that no honest node would. */
export class Reputation {
  readonly #standings = new RecentMap<Address, Standing>(MAX_REMEMBERED_PEERS);

  constructor(private readonly nowMs: () => number = () => performance.now()) {}

  penalize(peer: Address, cost: number): void {
    const penalty = this.#penaltyOf(peer) + cost;
    this.#standings.set(peer, { penalty, sinceMs: this.nowMs() });
  }

  isBanned(peer: Address): boolean {
    const standing = this.#standings.get(peer);
    if (standing === undefined || this.nowMs() - standing.sinceMs >= BAN_MS) return false;
    // Rounded, or the decay between five offences in a row would leave them just short.
    return Math.round(standing.penalty) >= BAN_PENALTY;
  }

  #penaltyOf(peer: Address): number {
    const standing = this.#standings.get(peer);
    if (standing === undefined) return 0;
    return standing.penalty * 0.5 ** ((this.nowMs() - standing.sinceMs) / PENALTY_HALF_LIFE_MS);
  }
}
