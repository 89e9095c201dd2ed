/** Who answered the roll call, and who earned what: a point for the answer, and one a block led. */
import type { Address } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import type { Epoch } from '../model/epoch.js';
import type { Ledger, Opening } from './ledger-state.js';
import type { Participation } from './registry.js';
import { withMembers } from './seats.js';

/** A roster's order is fixed at the opening, so one index serves the whole epoch. */
const indexes = new WeakMap<Opening, ReadonlyMap<Address, number>>();
const newcomerSets = new WeakMap<Opening, ReadonlySet<Address>>();

export function startRoster(epoch: Epoch, opening: Opening): Participation[] {
  const nodes = withMembers(opening.nodes, epoch.committees);
  return nodes.map(({ address }) => ({ node: address, present: false, points: 0 }));
}

function indexOf({ opening, roster }: Ledger, node: Address): number | undefined {
  if (opening === undefined) return undefined;
  const index = indexes.get(opening) ?? new Map(roster.map((entry, i) => [entry.node, i]));
  indexes.set(opening, index);
  return index.get(node);
}

export function participationOf(ledger: Ledger, node: Address): Participation | undefined {
  const index = indexOf(ledger, node);
  return index === undefined ? undefined : ledger.roster[index];
}

export function isPresent(ledger: Ledger, node: Address): boolean {
  return participationOf(ledger, node)?.present === true;
}

/** Whether one of the opening's nodes stands for election, as a newcomer does once it has answered. */
export function isStanding(ledger: Ledger, node: Address): boolean {
  const { opening } = ledger;
  if (opening === undefined) return false;
  const newcomers = newcomerSets.get(opening) ?? new Set(opening.newcomers);
  newcomerSets.set(opening, newcomers);
  return !newcomers.has(node) || isPresent(ledger, node);
}

function credit(ledger: Ledger, node: Address, news: Partial<Participation> = {}): Ledger {
  const index = indexOf(ledger, node);
  if (index === undefined) return ledger;
  const entry = at(ledger.roster, index);
  const credited = { ...entry, ...news, points: entry.points + 1 };
  return { ...ledger, roster: ledger.roster.with(index, credited) };
}

export function markPresent(ledger: Ledger, node: Address, version: number | undefined): Ledger {
  return credit(ledger, node, { present: true, ...(version !== undefined && { version }) });
}

/** An empty block's proposer, the zero address, is on no roster. */
export function creditLeader(ledger: Ledger, proposer: Address): Ledger {
  return credit(ledger, proposer);
}
