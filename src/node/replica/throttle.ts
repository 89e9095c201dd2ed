import type { Address } from '../../encoding/hex.js';
import { RecentMap } from '../../util/recent-map.js';

/** On a committee; or else in the node set, with a roll call to answer; or neither. */
export type Standing = 'member' | 'staker' | 'stranger';

/** The share of the consensus thread that a peer may take. */
const MEMBER_SHARE = 1 / 2;
const OUTSIDER_SHARE = 1 / 4;
/** For all stakers together, and again for all strangers, whose identities are free. */
const JOINT_SHARE = 1 / 3;
/** A share is averaged over this long. */
const WINDOW_MS = 500;
/** Longer than this, it is the process that stood still, and the peer is not to blame. */
const MAX_CHARGE_MS = 1000;
/** A reply costs time too: sending this much counts as a millisecond. */
export const REPLY_BYTES_PER_MS = 25_000;

const MAX_PEERS = 4096;

/** Keeps account of the time that each peer's messages take, whatever makes them slow. */
export class Throttle {
  private readonly paidUpAtMs = new RecentMap<Address | Standing, number>(MAX_PEERS);

  constructor(private readonly standingOf: (peer: Address) => Standing) {}

  /** How long the peer's next message must wait. */
  delayMs(peer: Address, nowMs: number): number {
    const debts = this.accountsOf(peer).map(([name]) => this.paidUpAtMs.get(name) ?? 0);
    return Math.max(0, Math.max(...debts) - WINDOW_MS - nowMs);
  }

  charge(peer: Address, spentMs: number, nowMs: number): void {
    for (const [name, share] of this.accountsOf(peer)) {
      const fromMs = Math.max(nowMs, this.paidUpAtMs.get(name) ?? 0);
      this.paidUpAtMs.set(name, fromMs + Math.min(spentMs, MAX_CHARGE_MS) / share);
    }
  }

  private accountsOf(peer: Address): [name: Address | Standing, share: number][] {
    const standing = this.standingOf(peer);
    if (standing === 'member') return [[peer, MEMBER_SHARE]];
    return [
      [peer, OUTSIDER_SHARE],
      [standing, JOINT_SHARE],
    ];
  }
}
