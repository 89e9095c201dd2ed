import type { VNode } from 'preact';
import type { Delegation } from '../chain/delegations.js';
import { duration, grouped } from '../lib/format.js';

export function unlockText({
  unlockEpoch,
  unlockInMs,
}: Pick<Delegation, 'unlockEpoch' | 'unlockInMs'>): string {
  const when = unlockInMs > 0 ? `in ${duration(unlockInMs)} at the earliest` : 'which has come';
  return `can be withdrawn from epoch ${grouped(unlockEpoch)}, ${when}`;
}

/** Shown wherever coins can start to unbond, so that a later date is never a surprise. */
export function UnbondingNote({ unbondingMs }: { unbondingMs: number }): VNode {
  return (
    <p class="muted">
      Coins that leave stay locked for {duration(unbondingMs)} after the last duty that they backed,
      which may be in the next epoch. The date moves later if epochs run late, if the node is
      slashed or cannot be replaced, or if you take out more before you withdraw.
    </p>
  );
}
