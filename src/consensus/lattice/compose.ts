import type { Hash } from '../../encoding/hex.js';
import type { Context, Pools } from '../host/context.js';
import { createBlock, type Ack, type LatticeBlock } from '../model/block.js';
import type { Config } from '../model/epoch.js';
import { blockRoom } from '../model/limits.js';
import { groupOf } from '../model/position.js';
import { notarizationOf, type Lattice } from './lattice.js';

const TRANSFER_GAS = 21_000;

export interface Conditions {
  /** The next epoch is ready, so this block is to be its chain's last. */
  readonly closing: boolean;
  /** Execution has all the transactions it can take. */
  readonly congested: boolean;
}

/** The block that this node proposes as a chain's next. */
export function composeBlock(
  { keys, pools, clock }: Context,
  lattice: Lattice,
  chain: number,
  { closing, congested }: Conditions,
): LatticeBlock {
  const empty = lattice.emptyBlock(chain);
  return createBlock({
    ...empty,
    parentNotarization: notarizationOf(lattice.tip(chain)),
    proposer: keys.identity.address,
    timestampMs: Math.max(clock.wallMs, empty.timestampMs),
    acks: chooseAcks(lattice, chain),
    transactions: chooseTransactions(pools, chain, lattice.epoch.config, congested),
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

/** System messages go first, and go even when users' transactions must wait. */
function chooseTransactions(
  pools: Pools,
  chain: number,
  { chains, gasLimit }: Config,
  congested: boolean,
): Hash[] {
  const room = blockRoom(chains);
  const system = pools.system.select(chain, chains, room);
  if (congested) return system;

  const systemBytes = system.reduce((sum, hash) => sum + (pools.system.get(hash)?.length ?? 0), 0);
  // More than this chain's share of a full Ethereum block could only sit in the carry-over queue.
  const share = Math.max(1, Math.floor(gasLimit / TRANSFER_GAS / chains));
  const count = Math.min(share, room.count - system.length);
  const rest = { count, bytes: room.bytes - systemBytes };
  return [...system, ...pools.transactions.select(chain, chains, rest)];
}
