import { verifyThreshold } from '../../crypto/threshold.js';
import type { Address } from '../../encoding/hex.js';
import type { Context } from '../host/context.js';
import type { Lattice } from '../lattice/lattice.js';
import { deliveryDigest, deliveryTransactions, type Delivery } from '../model/delivery.js';
import { crsSetOf } from '../model/epoch.js';
import { ForkError } from '../model/fork-error.js';
import type { MessageOf } from '../model/messages.js';
import { sealMessage, type SealClaims, type SealedDelivery } from '../model/seal.js';
import type { Seat } from '../model/shares.js';
import type { Reception, Verdict } from '../model/verdict.js';
import { advance, Compaction, isFinished, type Position } from '../ordering/compaction.js';
import { Sealing } from './sealing.js';

/** Ordered by this node, and not yet sealed. */
interface Draft {
  readonly delivery: Delivery;
  readonly endsEpoch: boolean;
  sealing?: Sealing | undefined;
}

/** This node's ordering of the lattice, from the last sealed delivery on. */
interface Ordering {
  readonly compaction: Compaction;
  /** The height of the next block that each chain is to feed it. */
  readonly fed: number[];
  position: Position;
  transactionsInside: number;
}

/**
 * Turns one epoch's lattice into sealed deliveries, in order. A seal is made with the CRS set, or
 * taken from a peer; then it also vouches for blocks that this node has not seen decided.
 */
export class Sealer {
  private readonly drafts: Draft[] = [];
  private ordering: Ordering | undefined;
  /** Sealed, and waiting for those before it. */
  readonly proven = new Map<number, SealedDelivery>();

  constructor(
    private readonly context: Context,
    private readonly lattice: Lattice,
    private readonly seat: Seat | undefined,
    /** Undefined until execution has come far enough to know them. */
    private readonly claimsFor: (number: number, endsEpoch: boolean) => SealClaims | undefined,
    /** The last sealed delivery, and where it left the lattice. */
    public sealedNumber: number,
    private position: Position,
  ) {}

  get orderedNumber(): number {
    return this.sealedNumber + this.drafts.length;
  }

  /** Whether decided transactions wait for more blocks before they can be ordered. */
  get holdsTransactions(): boolean {
    return (this.ordering?.transactionsInside ?? 0) > 0;
  }

  onShare(from: Address, { number, share }: MessageOf<'sealShare'>): Reception {
    const { members } = crsSetOf(this.lattice.epoch);
    const member = members.findIndex(({ address }) => address === from);
    if (member < 0 || !this.seat) return 'reject';
    if (number <= this.sealedNumber) return 'ignore';
    const sealing = this.drafts[number - this.sealedNumber - 1]?.sealing;
    sealing?.addShare(member, share);
    return sealing ? 'accept' : 'early';
  }

  adopt(sealed: SealedDelivery): Verdict {
    const { delivery, seal } = sealed;
    if (delivery.number <= this.sealedNumber || this.proven.has(delivery.number)) return 'ignore';
    if (delivery.timestampsMs.length === 0) return 'reject';
    const message = sealMessage(this.context.genesisHash, delivery, seal);
    const { publicKey } = crsSetOf(this.lattice.epoch);
    if (!verifyThreshold(publicKey, message, seal.signature)) return 'reject';
    this.proven.set(delivery.number, sealed);
    return 'accept';
  }

  /** Orders and seals what it can. `changed` says whether waiting shares may now be taken. */
  step(maySign: boolean): { sealed: SealedDelivery[]; changed: boolean } {
    const sealed = this.takeProven();
    this.order();
    let changed = false;
    for (const draft of maySign ? this.drafts : []) {
      if (!this.seat || this.proven.has(draft.delivery.number)) continue;
      changed = this.seal(draft, this.seat) || changed;
    }
    sealed.push(...this.takeProven());
    return { sealed, changed: changed || sealed.length > 0 };
  }

  private order(): void {
    const { lattice, position } = this;
    const ordering = (this.ordering ??= {
      compaction: new Compaction(lattice.epoch.config, position),
      fed: [...position.heights],
      position,
      transactionsInside: 0,
    });
    ordering.fed.forEach((first, chain) => {
      for (let entry, height = first; (entry = lattice.get(chain, height));) {
        ordering.fed[chain] = ++height;
        ordering.transactionsInside += entry.block.transactions.length;
        for (const ordered of ordering.compaction.add(entry.block)) {
          const delivery = {
            ...ordered,
            number: this.orderedNumber + 1,
            epoch: lattice.epoch.number,
          };
          ordering.position = advance(ordering.position, ordered);
          ordering.transactionsInside -= deliveryTransactions(delivery).length;
          this.drafts.push({ delivery, endsEpoch: isFinished(ordering.position) });
        }
      }
    });
  }

  /** True if sealing has just begun. */
  private seal(draft: Draft, seat: Seat): boolean {
    const { delivery, endsEpoch } = draft;
    const claims = draft.sealing ? undefined : this.claimsFor(delivery.number, endsEpoch);
    if (claims)
      draft.sealing = new Sealing(this.context, this.lattice.epoch, seat, delivery, claims);
    const seal = draft.sealing?.step();
    if (seal) {
      this.proven.set(delivery.number, { delivery, seal });
      this.context.outbox.announce({ type: 'sealed', sealed: { delivery, seal } });
    }
    return claims !== undefined;
  }

  private takeProven(): SealedDelivery[] {
    const taken: SealedDelivery[] = [];
    for (let next; (next = this.proven.get(this.sealedNumber + 1)); taken.push(next)) {
      const { delivery } = next;
      const own = this.drafts.shift()?.delivery;
      if (!own) this.skipTo(delivery);
      else if (own !== delivery && deliveryDigest(own) !== deliveryDigest(delivery)) {
        throw new ForkError(`block ${delivery.number}`);
      }
      this.proven.delete(++this.sealedNumber);
      this.position = advance(this.position, delivery);
    }
    return taken;
  }

  private skipTo({ blocks }: Delivery): void {
    const enteredAtMs = this.context.clock.steadyMs;
    for (const block of blocks) this.lattice.add({ block, proof: undefined, enteredAtMs });
    this.ordering = undefined;
  }
}
