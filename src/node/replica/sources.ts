import type { Address } from '../../encoding/hex.js';

/** One request in so many goes to whoever has waited longest. The rest go to the fastest. */
const TRIAL_EVERY = 8;
/** After this long without a reply, another peer is asked. */
export const REPLY_TIMEOUT_MS = 2000;

export interface Source {
  readonly peer: Address;
  /** Its own word, which only the deliveries bear out. */
  head: number;
  /** Of its last reply, in blocks a millisecond, once they have proved good. Zero after a failure. */
  speed: number;
  /** When it was last asked, or else first heard of, so that reconnecting gains no place. */
  turnAtMs: number;
  /** The first block of a request that it has not answered. */
  owes: number | undefined;
  /** How long it may owe before it is asked again. It grows when a request was repeated in vain. */
  patienceMs: number;
}

/** The peers that a node can sync from, and whose turn it is. */
export class Sources {
  private readonly byPeer = new Map<Address, Source>();
  private requests = 0;

  get(peer: Address): Source | undefined {
    return this.byPeer.get(peer);
  }

  /** The median of their heads, so that one liar among three or more does not move it. */
  get medianHead(): number | undefined {
    const heads = [...this.byPeer.values()].map(({ head }) => head).sort((a, b) => a - b);
    return heads[heads.length >> 1];
  }

  noteHead(peer: Address, head: number, nowMs: number): void {
    const source = this.get(peer) ?? {
      peer,
      head,
      speed: 0,
      turnAtMs: nowMs,
      owes: undefined,
      patienceMs: REPLY_TIMEOUT_MS,
    };
    this.byPeer.set(peer, Object.assign(source, { head }));
  }

  keepOnly(peers: readonly Address[]): void {
    const connected = new Set(peers);
    for (const peer of this.byPeer.keys()) if (!connected.has(peer)) this.byPeer.delete(peer);
  }

  /** Whom to ask for this block, if anyone claims to have it. */
  choose(number: number, nowMs: number): Source | undefined {
    const ahead = [...this.byPeer.values()].filter(({ head, owes, turnAtMs, patienceMs }) => {
      return head >= number && (owes === undefined || nowMs >= turnAtMs + patienceMs);
    });
    if (ahead.length === 0) return undefined;
    const isTrial = ++this.requests % TRIAL_EVERY === 0;
    return ahead.sort((a, b) => (isTrial ? 0 : b.speed - a.speed) || a.turnAtMs - b.turnAtMs)[0];
  }
}
