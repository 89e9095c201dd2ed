/** When a notary may pre-commit a proposed block. Its transactions must be at hand too: see Bodies. */
import { equalBytes } from '@noble/curves/utils.js';
import { ZERO_HASH } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { chainOf } from '../host/mempool.js';
import type { LatticeBlock } from '../model/block.js';
import type { Config } from '../model/epoch.js';
import { blockRoom, MAX_CLOCK_LEAD_MS } from '../model/limits.js';
import { groupOf } from '../model/position.js';
import { notarizationOf, type Lattice } from './lattice.js';

/** The rules whose answer never changes, for a block proposed as its chain's next. */
export function isWellFormed(block: LatticeBlock, lattice: Lattice): boolean {
  const { config } = lattice.epoch;
  const parent = lattice.tip(block.chain)?.block;
  return (
    block.parent === (parent?.hash ?? ZERO_HASH) &&
    (block.parentNotarization === undefined) === (parent === undefined) &&
    block.timestampMs >= (parent?.timestampMs ?? 0) &&
    acksOwnGroup(block, config) &&
    isRouted(block, config)
  );
}

/** The rules that a well-formed block may come to meet as this node learns more. */
export function isTimely(
  block: LatticeBlock,
  lattice: Lattice,
  now: { readonly wallMs: number; readonly closing: boolean },
): boolean {
  const parent = lattice.tip(block.chain);
  const notarization = notarizationOf(parent);
  // The parent's time is always allowed, or one fast clock could shut out the slow ones.
  const latestMs = Math.max(now.wallMs + MAX_CLOCK_LEAD_MS, parent?.block.timestampMs ?? 0);
  return (
    block.timestampMs <= latestMs &&
    (now.closing || !block.last) &&
    (!block.parentNotarization ||
      (notarization !== undefined && equalBytes(notarization, block.parentNotarization))) &&
    block.acks.every(({ chain, height, hash }) => lattice.get(chain, height)?.block.hash === hash)
  );
}

function acksOwnGroup({ chain: own, acks }: LatticeBlock, { chains, groups }: Config): boolean {
  return acks.every(
    ({ chain }, index) =>
      chain < chains &&
      chain !== own &&
      groupOf(chain, groups) === groupOf(own, groups) &&
      (index === 0 || chain > at(acks, index - 1).chain),
  );
}

function isRouted({ chain, transactions }: LatticeBlock, { chains }: Config): boolean {
  return (
    transactions.length <= blockRoom(chains).count &&
    new Set(transactions).size === transactions.length &&
    transactions.every((hash) => chainOf(hash, chains) === chain)
  );
}
