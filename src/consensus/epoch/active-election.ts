/**
 * Every active node is in every election, heard or not, and nobody is passed over. So whoever can
 * delay messages can postpone new committees, but cannot take an active node out of one.
 */
import type { Address } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { fewestElectable, type Election } from './ballot.js';
import { isOverdue } from './deadline.js';
import { hasRunItsLength } from './ledger-state.js';
import { isPresent, isStanding } from './roster.js';
import { elect } from './seats.js';

export const activeElection: Election = {
  elect(ledger, ballot) {
    const { nodes, newcomers = [], crs } = ballot;
    const isAwaited = newcomers.some((node) => !isPresent(ledger, node));
    if (isAwaited && !isOverdue(ledger)) return 'wait';

    const isEligible = (node: Address): boolean =>
      isStanding(ledger, node) && !ledger.convicted.includes(node);
    const eligible = nodes.filter(({ address }) => isEligible(address));
    if (eligible.length >= fewestElectable(ledger.epoch, nodes.length - newcomers.length)) {
      return { bySeat: elect(crs, ballot, isEligible), passedOver: [] };
    }
    // Until the epoch has run its length, waiting for a late newcomer costs nothing.
    return hasRunItsLength(ledger) ? 'carry on' : 'wait';
  },

  retry({ sessions }, { keyed, seats }) {
    const elected = [...keyed, ...sessions];
    return { bySeat: seats.map((index) => at(elected, index).members), passedOver: [] };
  },
};
