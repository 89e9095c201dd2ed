import assert from 'node:assert/strict';
import type { Hash } from '../../encoding/hex.js';
import type { Ledger } from '../epoch/ledger.js';
import type { Context } from '../host/context.js';
import { crsSetOf, type Epoch } from '../model/epoch.js';
import { SEAL_LAG } from '../model/limits.js';
import type { FullDelivery, SealClaims, SealedDelivery } from '../model/seal.js';
import { advance, type Position } from '../ordering/compaction.js';

/** The last block that is executed and on disk. */
export interface Head {
  readonly number: number;
  /** Of this block and those before it, oldest first: SEAL_LAG of them, or back to genesis. */
  readonly hashes: readonly Hash[];
  readonly ledger: Ledger;
  /** Transactions in the carry-over queue, or callbacks, wait only for another block. */
  readonly backlog: boolean;
  /** The block was full, and left transactions waiting for room. */
  readonly congested?: boolean;
}

/** Hands an epoch's sealed deliveries to execution once they are whole, and tracks how far it is. */
export class ExecutionFeed {
  private readonly awaitingBodies: SealedDelivery[] = [];
  private readonly executing: FullDelivery[] = [];

  constructor(
    private readonly context: Context,
    private readonly epoch: Epoch,
    public head: Head,
    /** Where the head left the lattice. */
    public position: Position,
  ) {}

  /** The last delivery that was handed over. */
  get handedNumber(): number {
    return this.head.number + this.executing.length;
  }

  waiting(number: number): SealedDelivery | undefined {
    return this.awaitingBodies[number - this.handedNumber - 1];
  }

  push(sealed: readonly SealedDelivery[]): void {
    const { bodies, outbox, pools } = this.context;
    for (const { delivery } of sealed) {
      for (const { transactions } of delivery.blocks) {
        pools.transactions.markOrdered(transactions);
        pools.system.markOrdered(transactions);
      }
    }
    this.awaitingBodies.push(...sealed);
    for (let next; (next = this.awaitingBodies[0]); this.awaitingBodies.shift()) {
      const parts = next.delivery.blocks.map((block) => bodies.of(this.epoch, block));
      if (!parts.every((part) => part !== undefined)) return;
      const full = { ...next, bodies: parts.flat() };
      outbox.effects.deliveries.push(full);
      this.executing.push(full);
    }
  }

  /** Gives the delivery that made the new head. */
  executed(head: Head): FullDelivery {
    const full = this.executing.shift();
    assert(full?.delivery.number === head.number, 'deliveries are executed in order');
    this.head = head;
    this.position = advance(this.position, full.delivery);
    return full;
  }

  /** What a delivery's seal must claim, once execution has come far enough to tell. */
  claimsFor(number: number, endsEpoch: boolean): SealClaims | undefined {
    const { hashes, ledger } = this.head;
    const blocksBack = this.head.number - Math.max(0, number - SEAL_LAG);
    const anchor = hashes[hashes.length - 1 - blocksBack];
    if (!anchor) return undefined;
    if (!endsEpoch) return { anchor, nextKey: undefined };
    return ledger.next && { anchor, nextKey: crsSetOf(ledger.next).publicKey };
  }
}
