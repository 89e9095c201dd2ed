/** An epoch has a seat for each committee it needs: 0 is the CRS set, and 1 + c chain c's notaries. */
import type { Address, Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import type { Committee, Epoch, NodeIdentity } from '../model/epoch.js';
import type { Snapshot } from './registry.js';
import { shuffled } from './shuffle.js';

/**
 * The members for each seat: the first eligible nodes in that seat's shuffle of the whole node set.
 * Shuffling only the eligible would let a node try out other elections by staying silent. Members
 * keep the node set's order, so equal sets are equal lists.
 */
export function elect(
  crs: Hash,
  { nodes, config }: Snapshot,
  isEligible: (node: Address) => boolean,
): NodeIdentity[][] {
  return Array.from({ length: config.chains + 1 }, (_, seat) => {
    const size = seat === 0 ? config.crsSetSize : config.notarySetSize;
    const chosen: number[] = [];
    for (const index of shuffled(nodes.length, crs, seat)) {
      if (chosen.length === size) break;
      if (isEligible(at(nodes, index).address)) chosen.push(index);
    }
    return chosen.sort((a, b) => a - b).map((index) => at(nodes, index));
  });
}

export interface Seating<T> {
  readonly distinct: readonly T[];
  /** For each seat, an index into `distinct`. */
  readonly seats: readonly number[];
}

/** Lets the seats that have the same members share the first such entry, and so one key. */
export function shareSeats<T extends Pick<Committee, 'members'>>(bySeat: readonly T[]): Seating<T> {
  const distinct: T[] = [];
  const indexes = new Map<string, number>();
  const seats = bySeat.map((entry) => {
    const name = entry.members.map(({ address }) => address).join();
    const index = indexes.get(name) ?? distinct.push(entry) - 1;
    indexes.set(name, index);
    return index;
  });
  return { distinct, seats };
}

export function seatCommittees(
  bySeat: readonly Committee[],
): Pick<Epoch, 'committees' | 'crsSet' | 'notarySets'> {
  const { distinct, seats } = shareSeats(bySeat);
  return { committees: distinct, crsSet: at(seats, 0), notarySets: seats.slice(1) };
}

/** The nodes, and after them every member of these committees who is not among them. */
export function withMembers(
  nodes: readonly NodeIdentity[],
  committees: readonly Committee[],
): NodeIdentity[] {
  const all = [...nodes, ...committees.flatMap(({ members }) => members)];
  return [...new Map(all.map((node) => [node.address, node])).values()];
}

/** Everyone on a committee of this epoch. */
export function onDutyIn({ committees }: Epoch): Address[] {
  return withMembers([], committees).map(({ address }) => address);
}
