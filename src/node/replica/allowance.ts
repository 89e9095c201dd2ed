import type { Message } from '../../consensus/messages.js';
import type { Address } from '../../encoding/hex.js';
import { RecentMap } from '../../encoding/recent-map.js';

const MAX_PEERS = 4096;
/** How far a peer may run ahead of its rate. */
const BURST_MS = 1000;

/** Small messages that draw large replies, and the time that each takes from a peer's allowance. */
const COST_MS: Partial<Record<Message['type'], number>> = {
  wantProposal: 1,
  wantBodies: 2,
  status: 20,
  wantDeliveries: 50,
};

/** Limits how often each peer may ask for something. A refused request is asked again later. */
export class Allowance {
  private readonly spentUntilMs = new RecentMap<Address, number>(MAX_PEERS);

  admits(peer: Address, { type }: Message, nowMs: number): boolean {
    const costMs = COST_MS[type];
    if (costMs === undefined) return true;
    const untilMs = Math.max(nowMs, this.spentUntilMs.get(peer) ?? nowMs) + costMs;
    if (untilMs > nowMs + BURST_MS) return false;
    this.spentUntilMs.set(peer, untilMs);
    return true;
  }
}
