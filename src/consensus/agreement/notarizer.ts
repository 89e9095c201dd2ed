import { verifyThreshold } from '../../crypto/threshold.js';
import { Interval } from '../host/clock.js';
import type { Context } from '../host/context.js';
import { notarizationOf, type Entry } from '../lattice/lattice.js';
import type { Committee, Epoch } from '../model/epoch.js';
import { Shares, type Seat } from '../model/shares.js';
import { Signatures } from '../model/signatures.js';

/** Makes Σ for one decided block (paper §3.3), and tells the nodes outside its notary set. */
export class Notarizer {
  private readonly committee: Committee;
  private readonly message: Uint8Array;
  private readonly shares: Shares;
  private readonly resending: Interval;
  private hasReleased = false;
  private readonly hasTriedCopyFrom = new Set<number>();

  constructor(
    private readonly context: Context,
    epoch: Epoch,
    seat: Seat,
    readonly entry: Entry,
  ) {
    const { chain, height, hash } = entry.block;
    const signatures = new Signatures(context.genesisHash, epoch, chain, height);
    this.committee = signatures.committee;
    this.message = signatures.notarizationMessage(hash);
    this.shares = new Shares(this.committee, seat, this.message);
    this.resending = new Interval(context.clock, 2 * epoch.config.lambdaMs);
  }

  get isDone(): boolean {
    return notarizationOf(this.entry) !== undefined;
  }

  addShare(member: number, share: Uint8Array): void {
    this.shares.add(member, share);
  }

  /** Takes Σ from the next block's proposal, which carries it. Each member has one try. */
  addCopy(member: number, signature: Uint8Array): void {
    if (this.isDone || this.hasTriedCopyFrom.has(member)) return;
    this.hasTriedCopyFrom.add(member);
    if (verifyThreshold(this.committee.publicKey, this.message, signature)) this.finish(signature);
  }

  step(): void {
    if (this.isDone) return;
    const share = this.shares.own;
    if (share && (this.resending.due() || !this.hasReleased)) {
      const slot = this.entry.block;
      this.hasReleased = true;
      this.context.outbox.tell(this.committee, { type: 'notarizationShare', slot, share });
    }
    const signature = this.shares.combine();
    if (signature) this.finish(signature);
  }

  private finish(signature: Uint8Array): void {
    const proof = { type: 'notarization', signature } as const;
    this.entry.proof = proof;
    this.context.outbox.announce({ type: 'decided', block: this.entry.block, proof });
  }
}
