import { keccakHex } from '../../crypto/hash.js';
import type { Hash } from '../../encoding/hex.js';
import type { LatticeBlock } from '../model/block.js';
import { notarySetOf, type Epoch } from '../model/epoch.js';
import { blockRoom } from '../model/limits.js';
import type { Message, MessageOf } from '../model/messages.js';
import { isBehind, type Frontier } from '../model/slot.js';
import type { Clock } from './clock.js';
import type { Mempool } from './mempool.js';
import type { Outbox } from './outbox.js';

/** Bodies outlive their block's execution by so many heights, for followers that are just behind. */
const LINGER_HEIGHTS = 4;

interface Entry {
  readonly block: LatticeBlock;
  readonly found: Map<Hash, Uint8Array>;
  readonly missing: Set<Hash>;
  /** Negative once the block has proved too large. */
  spareBytes: number;
  requests: number;
  askAtMs: number;
}

/**
 * The transactions behind the hashes in lattice blocks. Most are in the pool, and are held here
 * because the pool may drop them; the rest are fetched from the block's notaries.
 */
export class Bodies {
  private readonly entries = new Map<Hash, Entry>();

  constructor(
    private readonly pools: readonly Mempool[],
    private readonly outbox: Outbox,
    private readonly clock: Clock,
  ) {}

  /** All of a block's transactions, unless it is too large or some must first be fetched. */
  of(epoch: Epoch, block: LatticeBlock): Uint8Array[] | undefined {
    if (block.transactions.length === 0) return [];
    const entry = this.entryOf(epoch, block);
    for (const pool of this.pools) {
      for (const hash of entry.missing) this.fill(entry, hash, pool.get(hash));
    }
    if (entry.spareBytes < 0) return undefined;
    if (entry.missing.size > 0) {
      this.request(epoch, entry);
      return undefined;
    }
    return block.transactions.flatMap((hash) => entry.found.get(hash) ?? []);
  }

  /** Takes bodies that came with their block, from the vote log or sync. True if none is missing. */
  hold(epoch: Epoch, block: LatticeBlock, bodies: readonly Uint8Array[]): boolean {
    if (block.transactions.length === 0) return true;
    const entry = this.entryOf(epoch, block);
    for (const body of bodies) this.fill(entry, keccakHex(body), body);
    return entry.missing.size === 0;
  }

  onBodies({ block, bodies }: MessageOf<'bodies'>): void {
    const entry = this.entries.get(block);
    if (!entry || entry.missing.size === 0) return;
    for (const body of bodies) this.fill(entry, keccakHex(body), body);
  }

  answer({ block, transactions }: MessageOf<'wantBodies'>): Message[] {
    const found = this.entries.get(block)?.found;
    const bodies = [...new Set(transactions)].flatMap((hash) => found?.get(hash) ?? []);
    return bodies.length > 0 ? [{ type: 'bodies', block, bodies }] : [];
  }

  forget({ epoch, heights }: Frontier): void {
    const lingering = { epoch, heights: heights.map((height) => height - LINGER_HEIGHTS) };
    for (const [hash, { block }] of this.entries) {
      if (isBehind(block, lingering)) this.entries.delete(hash);
    }
  }

  private entryOf(epoch: Epoch, block: LatticeBlock): Entry {
    const entry = this.entries.get(block.hash) ?? {
      block,
      found: new Map(),
      missing: new Set(block.transactions),
      spareBytes: blockRoom(epoch.config.chains).bytes,
      requests: 0,
      askAtMs: 0,
    };
    this.entries.set(block.hash, entry);
    return entry;
  }

  private fill(entry: Entry, hash: Hash, body: Uint8Array | undefined): void {
    if (!body || entry.spareBytes < 0 || !entry.missing.delete(hash)) return;
    entry.spareBytes -= body.length;
    if (entry.spareBytes >= 0) entry.found.set(hash, body);
  }

  /** Asks the proposer first, then the other notaries in turn. */
  private request(epoch: Epoch, entry: Entry): void {
    if (!this.clock.reached(entry.askAtMs)) return;
    const { block, missing } = entry;
    const notaries = notarySetOf(epoch, block.chain).members.map(({ address }) => address);
    const first =
      (Math.max(0, notaries.indexOf(block.proposer)) + entry.requests++) % notaries.length;
    const inTurn = [...notaries.slice(first), ...notaries.slice(0, first)];
    this.outbox.ask(inTurn, { type: 'wantBodies', block: block.hash, transactions: [...missing] });
    entry.askAtMs = this.clock.steadyMs + epoch.config.lambdaMs;
    this.clock.reached(entry.askAtMs);
  }
}
