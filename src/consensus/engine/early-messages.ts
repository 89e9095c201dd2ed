import type { Address } from '../../encoding/hex.js';
import type { Ledger } from '../epoch/ledger.js';
import type { ConsensusMessage } from '../model/messages.js';
import type { Reception } from '../model/verdict.js';

/** For each chain, about two heights' worth from one sender. Whatever is lost here is sent again. */
const MESSAGES_PER_CHAIN = 8;

/** Messages from committee members that are a little ahead of this node. */
export class EarlyMessages {
  private readonly bySender = new Map<Address, ConsensusMessage[]>();
  senders: ReadonlySet<Address> = new Set();
  private capacity = 0;

  /** Only members of this epoch's committees and the next's are given room. */
  admit({ epoch, next }: Ledger): void {
    const epochs = next ? [epoch, next] : [epoch];
    const members = epochs.flatMap(({ committees }) => committees).flatMap((set) => set.members);
    this.senders = new Set(members.map(({ address }) => address));
    this.capacity =
      MESSAGES_PER_CHAIN * (1 + Math.max(...epochs.map(({ config }) => config.chains)));
    for (const sender of this.bySender.keys()) {
      if (!this.senders.has(sender)) this.bySender.delete(sender);
    }
  }

  keep(from: Address, message: ConsensusMessage): void {
    // A delivery can be large, and sync will bring it anyway.
    if (!this.senders.has(from) || message.type === 'sealed') return;
    const kept = this.bySender.get(from) ?? [];
    this.bySender.set(from, kept);
    if (kept.push(message) > this.capacity) kept.shift();
  }

  /** Offers every message again, and keeps those that are still early. */
  replay(handle: (from: Address, message: ConsensusMessage) => Reception): void {
    for (const [from, messages] of this.bySender) {
      const still = messages.filter((message) => handle(from, message) === 'early');
      if (still.length > 0) this.bySender.set(from, still);
      else this.bySender.delete(from);
    }
  }
}
