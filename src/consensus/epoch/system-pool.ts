import { keccakHex } from '../../crypto/hash.js';
import type { Hash } from '../../encoding/hex.js';
import { RecentMap } from '../../util/recent-map.js';
import { chainOf, fill, type Mempool, type Room } from '../host/mempool.js';
import type { Verdict } from '../model/verdict.js';
import type { Ledger } from './ledger-state.js';
import { readMessage } from './messages.js';
import { isOpen, slotName, type Slot } from './slots.js';

/** Anyone can fill these two, and loses us nothing but a shortcut by it. */
export const MAX_EARLY_MESSAGES = 512;
const MAX_RETIRED_MESSAGES = 512;

interface Entry {
  readonly hash: Hash;
  readonly raw: Uint8Array;
  readonly slot: Slot;
  ordered: boolean;
  /** In calls of `overdue`. */
  age: number;
  dueAtAge: number;
}

/**
 * System messages on their way into a block: at most one for each slot that the ledger has open.
 * It checks who sent a message and leaves its content to the ledger, which records false ones too.
 */
export class SystemPool implements Mempool {
  private readonly pending = new Map<Hash, Entry>();
  private readonly byPlace = new Map<string, Entry>();
  /** From nodes that may have executed a block more than we have. Their slots may yet open. */
  private readonly early = new RecentMap<Hash, Entry>(MAX_EARLY_MESSAGES);
  /** No longer wanted, but a block under way may still name them. */
  private readonly retired = new RecentMap<Hash, Uint8Array>(MAX_RETIRED_MESSAGES);
  /** The pending entries that are not ordered yet, for the number of chains last asked about. */
  private routed: { chains: number; byChain: Map<number, Set<Entry>> } | undefined;

  constructor(
    private readonly genesisHash: Hash,
    private ledger: Ledger,
  ) {}

  add(raw: Uint8Array): Verdict {
    const hash = keccakHex(raw);
    if (this.get(hash) !== undefined) return 'ignore';
    const slot = readMessage(this.genesisHash, raw);
    if (slot === undefined) return 'reject';
    const entry = { hash, raw, slot, ordered: false, age: 0, dueAtAge: 1 };
    if (this.admit(entry)) return 'accept';
    if (this.mayOpen(slot)) this.early.set(hash, entry);
    return 'ignore';
  }

  setLedger(ledger: Ledger): void {
    const newEpoch = ledger.epoch.number !== this.ledger.epoch.number;
    this.ledger = ledger;
    this.routed = undefined;
    for (const [place, entry] of this.byPlace) {
      if (isOpen(ledger, entry.slot)) continue;
      this.pending.delete(entry.hash);
      this.byPlace.delete(place);
      this.retired.set(entry.hash, entry.raw);
    }
    for (const entry of this.early.values()) {
      // Or a double signer could have its evidence ordered an epoch too soon, to no effect.
      if (newEpoch) entry.ordered = false;
      if (this.admit(entry) || !this.mayOpen(entry.slot)) this.early.delete(entry.hash);
    }
  }

  get(hash: Hash): Uint8Array | undefined {
    return this.find(hash)?.raw ?? this.retired.get(hash);
  }

  /**
   * What to send again, to be asked on a timer: messages that no block has. Whoever holds one
   * repeats it, so cutting off its author does not silence it. The pauses double, since a faulty
   * author can see to it that no block ever will.
   */
  overdue(room: Room): Uint8Array[] {
    const waiting = [...this.pending.values()].filter(({ ordered }) => !ordered);
    const due = fill(
      waiting.filter(({ age, dueAtAge }) => age >= dueAtAge),
      room,
    );
    for (const entry of due) entry.dueAtAge = 2 * entry.age;
    for (const entry of waiting) entry.age++;
    return due.map(({ raw }) => raw);
  }

  hasWork(chain: number, chains: number): boolean {
    return (this.waitingOn(chain, chains)?.size ?? 0) > 0;
  }

  select(chain: number, chains: number, room: Room): Hash[] {
    return fill(this.waitingOn(chain, chains) ?? [], room).map(({ hash }) => hash);
  }

  markOrdered(hashes: readonly Hash[]): void {
    for (const hash of hashes) {
      const entry = this.find(hash);
      if (entry === undefined) continue;
      entry.ordered = true;
      this.routed = undefined;
    }
  }

  private find(hash: Hash): Entry | undefined {
    return this.pending.get(hash) ?? this.early.get(hash);
  }

  private mayOpen({ epoch }: Slot): boolean {
    return epoch === this.ledger.epoch.number || epoch === this.ledger.epoch.number + 1;
  }

  private admit(entry: Entry): boolean {
    if (!isOpen(this.ledger, entry.slot)) return false;
    const place = this.placeOf(entry);
    if (this.byPlace.has(place)) return false;
    this.byPlace.set(place, entry);
    this.pending.set(entry.hash, entry);
    this.route(entry);
    return true;
  }

  /**
   * Evidence has a place on each chain. With just one, a double signer could fill it at each node
   * with evidence of its own making, routed to a chain on which that node has no seat.
   */
  private placeOf({ slot, hash }: Entry): string {
    const { chains } = this.ledger.epoch.config;
    const route = slot.type === 'evidence' ? `${chainOf(hash, chains)}/${chains}` : '';
    return `${slotName(slot)} ${route}`;
  }

  private route(entry: Entry): void {
    if (this.routed === undefined || entry.ordered) return;
    const { chains, byChain } = this.routed;
    const chain = chainOf(entry.hash, chains);
    byChain.set(chain, (byChain.get(chain) ?? new Set<Entry>()).add(entry));
  }

  private waitingOn(chain: number, chains: number): ReadonlySet<Entry> | undefined {
    if (this.routed?.chains !== chains) {
      this.routed = { chains, byChain: new Map() };
      for (const entry of this.pending.values()) this.route(entry);
    }
    return this.routed.byChain.get(chain);
  }
}
