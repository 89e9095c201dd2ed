import type { Context } from '../host/context.js';
import { createBlock, type Ack, type LatticeBlock } from '../model/block.js';
import { groupOf } from '../model/position.js';
import { notarizationOf, type Lattice } from './lattice.js';
import { pack } from './packing.js';

export interface Conditions {
  /** The next epoch is ready, so this block is to be its chain's last. */
  readonly closing: boolean;
  /** Execution has all the transactions it can take. */
  readonly congested: boolean;
}

/** The block that this node proposes as a chain's next. */
export function composeBlock(
  context: Context,
  lattice: Lattice,
  chain: number,
  { closing, congested }: Conditions,
): LatticeBlock {
  const { keys, clock } = context;
  const empty = lattice.emptyBlock(chain);
  return createBlock({
    ...empty,
    parentNotarization: notarizationOf(lattice.tip(chain)),
    proposer: keys.identity.address,
    timestampMs: Math.max(clock.wallMs, empty.timestampMs),
    acks: chooseAcks(lattice, chain),
    transactions: pack(context, lattice.epoch.config, chain, congested),
    last: closing,
  });
}

/**
 * The latest block of each other chain of the group, below this height. An ack of the same height
 * would put this block in a later delivery than its peers, which would need another height to end.
 */
function chooseAcks(lattice: Lattice, own: number): Ack[] {
  const { groups } = lattice.epoch.config;
  return lattice.chains.flatMap((chain) => {
    if (chain === own || groupOf(chain, groups) !== groupOf(own, groups)) return [];
    const height = Math.min(lattice.nextHeight(chain), lattice.nextHeight(own)) - 1;
    const hash = lattice.get(chain, height)?.block.hash;
    return hash ? [{ chain, height, hash }] : [];
  });
}
