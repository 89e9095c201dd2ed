import { keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { dkgOf, type Dkg } from '../dkg/dealing.js';
import { configCodec, identityCodec } from '../model/epoch-codecs.js';
import type { Committee, Epoch } from '../model/epoch.js';
import { MAX_NODES } from '../model/limits.js';
import type { Snapshot } from './registry.js';
import { elect, seatCommittees, shareSeats, type Seating } from './seats.js';

/** What a network's founders agree on before they make its first keys. */
export interface GenesisPlan extends Omit<Snapshot, 'newcomers'> {
  /** Any text that differs between networks, such as the chain id with the genesis time. */
  readonly network: string;
}

const snapshotCodec = c.struct<Omit<GenesisPlan, 'network'>>({
  nodes: c.list(identityCodec, MAX_NODES),
  config: configCodec,
});

/** R(0): the hash of the plan. */
export function genesisCrs(plan: GenesisPlan): Hash {
  return keccakHex(c.encode(snapshotCodec, plan), new TextEncoder().encode(plan.network));
}

/** The key generations that epoch 0 needs. It is elected like any other, with every node live. */
export function genesisSeating(plan: GenesisPlan): Seating<Dkg> {
  const crs = genesisCrs(plan);
  return shareSeats(elect(crs, plan, () => true).map((members) => dkgOf(crs, members)));
}

/** `committees` holds the result of each key generation of `genesisSeating`. */
export function genesisEpoch(plan: GenesisPlan, committees: readonly Committee[]): Epoch {
  const bySeat = genesisSeating(plan).seats.map((index) => at(committees, index));
  const { nodes, config } = plan;
  return { number: 0, crs: genesisCrs(plan), config, nodes, ...seatCommittees(bySeat) };
}
