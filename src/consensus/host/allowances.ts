/**
 * Every node stores all that is ordered, and only a transaction that runs pays. So each proposer
 * has an allowance for the rest: what it orders is charged to it, what runs is refunded, and time
 * slowly forgives what is left. Notaries pass over a block that its proposer cannot afford.
 *
 * The charge follows what execution did, so it does not matter how the junk is disguised. No block's
 * outcome depends on it, so nodes need not agree on it exactly. docs/design/protocol.md has the reasons.
 */
import * as c from '../../encoding/codec.js';
import type { Address, Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { RecentMap } from '../../util/recent-map.js';
import type { LatticeBlock } from '../model/block.js';
import { deliveryTimeMs } from '../model/delivery.js';
import type { Epoch } from '../model/epoch.js';
import { MAX_NODES, MIN_COMMITTEE_SIZE } from '../model/limits.js';
import type { FullDelivery } from '../model/seal.js';
import type { VoteLog } from './vote-log.js';

/** With no debt. It is twice a full delivery, which one proposer may lead alone. */
export const ALLOWANCE_BYTES = 32 * 1024 * 1024;
/** For all validators together, in equal parts. A faulty third of them gets 0.7 GB a day. */
export const FORGIVEN_BYTES_PER_MS = 24;
/** Stored beside each transaction: its hash in the block, and their lengths. */
export const OVERHEAD_BYTES = 40;
/** Several times what the carry-over queue holds. */
const MAX_REFUNDS = 65_536;

interface Charge {
  readonly proposer: Address;
  readonly bytes: number;
}

/** What became of transactions in one executed block, those from the carry-over queue included. */
export interface Fates {
  /** They ran, or were system messages that the ledger needed. */
  readonly useful: readonly Hash[];
  /** They were dropped, or the queue let them go. */
  readonly lost: readonly Hash[];
}

const recordCodec = c.struct({
  number: c.uint,
  timeMs: c.uint,
  debts: c.list(c.struct<Charge>({ proposer: c.address, bytes: c.uint }), MAX_NODES),
});

export function weightOf(bodies: readonly Uint8Array[]): number {
  return bodies.reduce((sum, body) => sum + body.length + OVERHEAD_BYTES, 0);
}

export class Allowances {
  /** As of the executed block `number`, whose consensus time is `timeMs`. */
  private readonly debts = new Map<Address, number>();
  private number = 0;
  private timeMs = 0;
  /** By proposer and block: decided, and not executed yet. */
  private readonly reserved = new Map<Address, Map<Hash, number>>();
  /** Charged, and still in the carry-over queue. */
  private readonly refunds = new RecentMap<Hash, Charge>(MAX_REFUNDS);

  constructor(private readonly voteLog: VoteLog) {
    if (!voteLog.storedDebts) return;
    const { number, timeMs, debts } = c.decode(recordCodec, voteLog.storedDebts);
    this.number = number;
    this.timeMs = timeMs;
    for (const { proposer, bytes } of debts) this.debts.set(proposer, bytes);
  }

  /** In bytes. It is negative if blocks that were decided side by side came to more than it had. */
  leftFor(proposer: Address): number {
    let left = ALLOWANCE_BYTES - (this.debts.get(proposer) ?? 0);
    for (const bytes of this.reserved.get(proposer)?.values() ?? []) left -= bytes;
    return left;
  }

  /** An empty block costs nothing, so no debt takes a proposer's turn away. */
  covers({ proposer }: LatticeBlock, bodies: readonly Uint8Array[]): boolean {
    return bodies.length === 0 || weightOf(bodies) <= this.leftFor(proposer);
  }

  /** Holds back a decided block's weight until it is executed. */
  reserve({ proposer, hash }: LatticeBlock, bodies: readonly Uint8Array[]): void {
    const blocks = this.reserved.get(proposer) ?? new Map<Hash, number>();
    this.reserved.set(proposer, blocks.set(hash, weightOf(bodies)));
  }

  settle(epoch: Epoch, full: FullDelivery, { useful, lost }: Fates): void {
    const { delivery } = full;
    for (const block of delivery.blocks) this.release(block);
    // After its chain is deleted, a node executes again what it has already counted.
    if (delivery.number <= this.number) return;
    const hadDebts = this.debts.size > 0;
    this.forgive(epoch, deliveryTimeMs(delivery));
    this.charge(full, new Set(useful));
    for (const hash of lost) this.refunds.delete(hash);
    this.number = delivery.number;
    if (hadDebts || this.debts.size > 0) this.keep();
  }

  private release({ proposer, hash }: LatticeBlock): void {
    const blocks = this.reserved.get(proposer);
    blocks?.delete(hash);
    if (blocks?.size === 0) this.reserved.delete(proposer);
  }

  private forgive({ nodes }: Epoch, timeMs: number): void {
    const parts = Math.max(MIN_COMMITTEE_SIZE, nodes.length);
    const bytes = ((timeMs - this.timeMs) * FORGIVEN_BYTES_PER_MS) / parts;
    for (const proposer of this.debts.keys()) this.add(proposer, -bytes);
    this.timeMs = timeMs;
  }

  /** A transaction runs once, so only its first copy is refunded. */
  private charge({ delivery, bodies }: FullDelivery, useful: Set<Hash>): void {
    for (const hash of useful) {
      const earlier = this.refunds.get(hash);
      if (!earlier) continue;
      this.add(earlier.proposer, -earlier.bytes);
      this.refunds.delete(hash);
      useful.delete(hash);
    }
    let index = 0;
    for (const { proposer, transactions } of delivery.blocks) {
      for (const hash of transactions) {
        const bytes = at(bodies, index++).length + OVERHEAD_BYTES;
        if (useful.delete(hash)) continue;
        this.add(proposer, bytes);
        this.refunds.remember(hash, () => ({ proposer, bytes }));
      }
    }
  }

  private add(proposer: Address, bytes: number): void {
    const debt = (this.debts.get(proposer) ?? 0) + bytes;
    if (debt > 0) this.debts.set(proposer, debt);
    else this.debts.delete(proposer);
  }

  /** A proposer that forgot its debt would offer blocks that the others pass over. */
  private keep(): void {
    const { number, timeMs } = this;
    const debts = [...this.debts].map(([proposer, debt]) => ({ proposer, bytes: Math.ceil(debt) }));
    this.voteLog.keepDebts(c.encode(recordCodec, { number, timeMs, debts }));
  }
}
