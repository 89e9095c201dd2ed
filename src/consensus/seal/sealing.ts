import { Interval } from '../host/clock.js';
import type { Context } from '../host/context.js';
import type { Delivery } from '../model/delivery.js';
import { crsSetOf, type Committee, type Epoch } from '../model/epoch.js';
import { sealMessage, type Seal, type SealClaims } from '../model/seal.js';
import { Shares, type Seat } from '../model/shares.js';

/**
 * A CRS member's part in one seal. It exists only for a delivery that this node has ordered, so no
 * share, and hence no randomness, can be had before the order is fixed.
 */
export class Sealing {
  private readonly committee: Committee;
  private readonly shares: Shares;
  private readonly resending: Interval;

  constructor(
    private readonly context: Context,
    epoch: Epoch,
    seat: Seat,
    private readonly delivery: Delivery,
    private readonly claims: SealClaims,
  ) {
    const message = sealMessage(context.genesisHash, delivery, claims);
    this.committee = crsSetOf(epoch);
    this.shares = new Shares(this.committee, seat, message);
    this.resending = new Interval(context.clock, 2 * epoch.config.lambdaMs);
    this.release();
  }

  addShare(member: number, share: Uint8Array): void {
    this.shares.add(member, share);
  }

  step(): Seal | undefined {
    const signature = this.shares.combine();
    if (signature) return { ...this.claims, signature };
    if (this.resending.due()) this.release();
    return undefined;
  }

  private release(): void {
    const { epoch, number } = this.delivery;
    const share = this.shares.own;
    if (share)
      this.context.outbox.tell(this.committee, { type: 'sealShare', epoch, number, share });
  }
}
