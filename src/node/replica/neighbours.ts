import type { Ledger } from '../../consensus/epoch/ledger.js';
import { crsSetOf, type Committee, type NodeIdentity } from '../../consensus/model/epoch.js';
import type { Address } from '../../encoding/hex.js';
import type { Transport } from '../../network/transport.js';

/** In a small network, a node keeps this many of the CRS set near, to hear of seals at first hand. */
const SEAL_SOURCES = 4;

export function isMember({ members }: Committee, node: Address): boolean {
  return members.some(({ address }) => address === node);
}

/** Connects a node to those it votes with, now and in the next epoch, and to gossip for the rest. */
export function meetNeighbours(transport: Transport, self: Address, { epoch, next }: Ledger): void {
  const committees = [...epoch.committees, ...(next?.committees ?? [])];
  const own = committees.filter((committee) => isMember(committee, self));
  transport.setSubscribed('progress', own.length < committees.length);

  const sealers = crsSetOf(epoch).members;
  const first = Number(BigInt(self) % BigInt(sealers.length));
  // In a large one that would swamp them, and gossip must do.
  const count = epoch.nodes.length <= SEAL_SOURCES * sealers.length ? SEAL_SOURCES : 0;
  const sources = [...sealers.slice(first), ...sealers.slice(0, first)].slice(0, count);
  const near = new Map<Address, NodeIdentity>();
  for (const node of [...own.flatMap(({ members }) => members), ...sources]) {
    if (node.address !== self) near.set(node.address, node);
  }
  transport.keepConnected([...near.values()]);
}
