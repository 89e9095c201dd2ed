/** Which evidence of double signing the ledger takes, and what it remembers of it. */
import { memberOf } from '../dkg/dealing.js';
import { rulesOf } from '../model/rules.js';
import type { Fault, Ledger } from './ledger-state.js';

/**
 * The penalty depends on how many of a committee sign twice in one epoch. So each epoch's fault
 * must count, or a node could buy immunity for a fork by having itself convicted the epoch before.
 */
function countsEachEpoch({ epoch }: Ledger): boolean {
  return rulesOf(epoch).evidence === 'each epoch';
}

function isProven(ledger: Ledger, { node, epoch }: Fault): boolean {
  const { faults, convicted, past } = ledger;
  if (countsEachEpoch(ledger)) return faults.some((f) => f.node === node && f.epoch === epoch);
  return convicted.includes(node) || past.convicted.includes(node);
}

function wasOnDuty({ epoch, past }: Ledger, fault: Fault): boolean {
  if (fault.epoch === epoch.number - 1) return past.onDuty.includes(fault.node);
  if (fault.epoch !== epoch.number) return false;
  return epoch.committees.some((committee) => memberOf(committee, fault.node) !== undefined);
}

/** Evidence older than the epoch before goes to the staking contract, in a transaction. */
export function awaitsEvidence(ledger: Ledger, fault: Fault): boolean {
  return wasOnDuty(ledger, fault) && !isProven(ledger, fault);
}

export function convict(ledger: Ledger, fault: Fault): Ledger {
  const { convicted, faults } = ledger;
  return {
    ...ledger,
    convicted: convicted.includes(fault.node) ? convicted : [...convicted, fault.node],
    faults: countsEachEpoch(ledger) ? [...faults, fault] : faults,
  };
}
