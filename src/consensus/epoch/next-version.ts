import type { Committee } from '../model/epoch.js';
import { quorum } from '../model/quorum.js';
import { rulesOf } from '../model/rules.js';
import type { Ledger } from './ledger-state.js';
import { participationOf } from './roster.js';

/** The highest version that a quorum of this committee runs, going by the roll call. */
function versionRunBy(ledger: Ledger, { members }: Committee): number {
  const versions = members.map(({ address }) => participationOf(ledger, address)?.version ?? 0);
  return versions.sort((a, b) => b - a)[quorum(members.length) - 1] ?? 0;
}

/**
 * The protocol version of the next epoch. A committee that lacked a quorum for it would halt the
 * chain, and with it the vote that could withdraw it. A version that has started is never undone.
 */
export function nextVersion(
  ledger: Ledger,
  approved: number,
  nextCommittees: readonly Committee[],
): number {
  const { epoch } = ledger;
  if (rulesOf(epoch).upgrade === 'vote') return approved;
  const ready = Math.min(approved, ...nextCommittees.map((each) => versionRunBy(ledger, each)));
  return Math.max(epoch.config.protocolVersion, ready);
}
