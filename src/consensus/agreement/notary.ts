import type { Address } from '../../encoding/hex.js';
import type { Context } from '../host/context.js';
import type { Decided } from '../host/vote-log.js';
import type { Conditions } from '../lattice/compose.js';
import { notarizationOf, type Lattice } from '../lattice/lattice.js';
import type { Pacer } from '../lattice/pacer.js';
import { notarySetOf } from '../model/epoch.js';
import type { AgreementMessage, MessageOf } from '../model/messages.js';
import type { Seat } from '../model/shares.js';
import type { Reception } from '../model/verdict.js';
import { AgreementInstance } from './instance.js';
import { Notarizer } from './notarizer.js';

/** A proposal this many heights late still shows that its sender is up. */
const GRACE_HEIGHTS = 2;

/** This node's work on one chain: Σ for the tip, and the agreement on the block after it. */
export class Notary {
  private readonly members: ReadonlyMap<Address, number>;
  private height = -1;
  private notarizer: Notarizer | undefined;
  private instance: AgreementInstance | undefined;
  /** The outcome at this height, which may come from the vote log. */
  private decided: Decided | undefined;

  constructor(
    private readonly context: Context,
    private readonly lattice: Lattice,
    private readonly pacer: Pacer,
    private readonly conditions: Conditions,
    private readonly chain: number,
    private readonly seat: Seat,
  ) {
    const { members } = notarySetOf(lattice.epoch, chain);
    this.members = new Map(members.map(({ address }, index) => [address, index]));
  }

  get hasVoted(): boolean {
    return this.instance?.hasVoted ?? false;
  }

  receive(from: Address, message: AgreementMessage | MessageOf<'notarizationShare'>): Reception {
    const member = this.members.get(from);
    if (member === undefined) return 'reject';
    // A block's Σ is made while the next height is current.
    const height = message.slot.height + (message.type === 'notarizationShare' ? 1 : 0);
    if (height > this.height) return 'early';
    if (message.type === 'proposal' && height >= this.height - GRACE_HEIGHTS) {
      if (message.proposal.proposer === member) this.context.attendance.heard(from, this.chain);
    }
    if (height < this.lattice.nextHeight(this.chain)) return 'ignore';

    if (message.type === 'notarizationShare') {
      this.notarizer?.addShare(member, message.share);
      return 'accept';
    }
    const copy = message.type === 'proposal' && message.proposal.offer?.block.parentNotarization;
    if (copy) this.notarizer?.addCopy(member, copy);
    return this.instance?.receive(from, message) ?? 'ignore';
  }

  /** Moves to the chain's current height. True if that is a new one. */
  follow(): boolean {
    const { context, lattice, chain, seat } = this;
    if (this.height === lattice.nextHeight(chain)) return false;
    this.height = lattice.nextHeight(chain);
    const tip = lattice.tip(chain);
    const awaitsNotarization = tip && !notarizationOf(tip);
    this.notarizer = awaitsNotarization
      ? new Notarizer(context, lattice.epoch, seat, tip)
      : undefined;

    const slot = { epoch: lattice.epoch.number, chain, height: this.height };
    this.decided = context.voteLog.read(slot).decided;
    this.instance = lattice.isClosed(chain)
      ? undefined
      : new AgreementInstance(context, lattice, this.conditions, chain, seat.index);
    return true;
  }

  /** Takes the steps that are due, and gives the chain's next block once it is decided. */
  step(): Decided | undefined {
    const { instance, notarizer, pacer } = this;
    if (this.decided) return this.decided;
    notarizer?.step();
    if (!instance) return undefined;

    if (instance.isUnderWay) pacer.join(this.height);
    const mayPropose = pacer.isDue(this.chain) && (notarizer?.isDone ?? true);
    if (mayPropose && !instance.hasProposed) instance.propose();
    this.decided = instance.step();
    for (const node of this.decided ? instance.absentees() : []) {
      this.context.attendance.absent(node, this.chain);
    }
    return this.decided;
  }
}
