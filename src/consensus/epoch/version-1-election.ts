/**
 * Protocol version 1 elects from the nodes that answered this epoch's roll call, and passes over
 * those that were late in a failed key generation. Whoever can delay messages can therefore shrink
 * a committee until the faulty nodes control it. Released chains replay by this: never change it.
 */
import type { Address } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { fellShort } from '../dkg/key-generation.js';
import { quorum } from '../model/quorum.js';
import { fewestElectable, type Ballot, type Election, type Slate } from './ballot.js';
import { isOverdue } from './deadline.js';
import { hasRunItsLength, type Ledger } from './ledger-state.js';
import { isPresent } from './roster.js';
import { elect } from './seats.js';

/**
 * Two things stop an election: too few nodes, and too few of the sitting notaries. A quorum of
 * those keeps the chain going, so their absence means that answers are being held up.
 */
function slateWithout(
  ledger: Ledger,
  ballot: Ballot,
  passedOver: readonly Address[],
): Slate | undefined {
  const { epoch, convicted } = ledger;
  const failed = new Set(passedOver);
  const isHeard = (node: Address): boolean => isPresent(ledger, node) && !failed.has(node);
  const isEligible = (node: Address): boolean => isHeard(node) && !convicted.includes(node);
  const hasQuorum = (index: number): boolean => {
    const { members } = at(epoch.committees, index);
    return members.filter(({ address }) => isHeard(address)).length >= quorum(members.length);
  };

  const eligible = ballot.nodes.filter(({ address }) => isEligible(address));
  if (eligible.length < fewestElectable(epoch, ballot.nodes.length)) return undefined;
  if (![...new Set(epoch.notarySets)].every(hasQuorum)) return undefined;
  return { bySeat: elect(ballot.crs, ballot, isEligible), passedOver };
}

export const version1Election: Election = {
  elect(ledger, ballot) {
    const overdue = isOverdue(ledger);
    if (!overdue && !ballot.nodes.every(({ address }) => isPresent(ledger, address))) return 'wait';
    const slate = slateWithout(ledger, ballot, []);
    if (slate) return slate;
    const settled = overdue || ledger.roster.every(({ present }) => present);
    return settled && hasRunItsLength(ledger) ? 'carry on' : 'wait';
  },

  retry(ledger, attempt, ballot, failed) {
    const blamed = failed.flatMap((session) =>
      session.members.filter((_, member) => fellShort(session, member)).map((node) => node.address),
    );
    const passedOver = [...new Set([...attempt.passedOver, ...blamed])];
    // If too many were late, the fault is more likely the network's: ask them all again.
    return (
      slateWithout(ledger, ballot, passedOver) ?? slateWithout(ledger, ballot, []) ?? 'carry on'
    );
  },
};
