import { equalBytes } from '@noble/curves/utils.js';
import { combineShares, signShare, verifyShare, verifyThreshold } from '../../crypto/threshold.js';
import { at } from '../../util/at.js';
import type { Committee } from './epoch.js';
import { threshold } from './quorum.js';

/** A node's place on a committee. */
export interface Seat {
  readonly index: number;
  /** Its share of the committee's key. A member whose key generation went wrong has none. */
  readonly keyShare: Uint8Array | undefined;
}

/**
 * Collects a committee's shares of one threshold signature. Honest shares are the rule, so it
 * combines first and verifies once, and looks at single shares only when that fails.
 */
export class Shares {
  /** Undefined for a member without a key share. */
  readonly own: Uint8Array | undefined;
  private readonly good = new Map<number, Uint8Array>();
  private readonly heard = new Set<number>();
  /** As each member of a committee under four does. Its own share then needs no check. */
  private readonly holdsWholeKey: boolean;
  private wary = false;

  constructor(
    private readonly committee: Committee,
    { index, keyShare }: Seat,
    private readonly message: Uint8Array,
  ) {
    this.holdsWholeKey = equalBytes(at(committee.verificationKeys, index), committee.publicKey);
    this.own = keyShare && signShare(keyShare, message);
    if (this.own) this.add(index, this.own);
  }

  /** Each member has one try. */
  add(member: number, share: Uint8Array): void {
    if (this.heard.has(member)) return;
    this.heard.add(member);
    if (!this.wary || this.isValid(member, share)) this.good.set(member, share);
  }

  combine(): Uint8Array | undefined {
    if (this.own && this.holdsWholeKey) return this.own;
    const needed = threshold(this.committee.members.length);
    if (this.good.size < needed) return undefined;
    const signature = combineShares(new Map([...this.good].slice(0, needed)));
    if (signature && verifyThreshold(this.committee.publicKey, this.message, signature)) {
      return signature;
    }
    if (this.wary) return undefined;
    this.wary = true;
    for (const [member, share] of this.good) {
      if (!this.isValid(member, share)) this.good.delete(member);
    }
    return this.combine();
  }

  private isValid(member: number, share: Uint8Array): boolean {
    return verifyShare(at(this.committee.verificationKeys, member), this.message, share);
  }
}
