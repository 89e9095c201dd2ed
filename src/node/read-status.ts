import { crsSetOf, notarySetOf } from '../consensus/model/epoch.js';
import type { Address } from '../encoding/hex.js';
import type { Transport } from '../network/transport.js';
import type { TransactionPool } from '../pool/transaction-pool.js';
import type { ChainStore } from '../storage/chain-store.js';
import { isMember } from './replica/neighbours.js';
import type { Replica } from './replica/replica.js';
import type { NodeStatus } from './status.js';

/** Peers report their heads twice a second, so even a node that keeps up seems a little behind. */
const SYNCED_WITHIN_BLOCKS = 16;

export interface StatusSources {
  readonly address: Address;
  readonly store: ChainStore;
  readonly pool: TransactionPool;
  readonly transport: Transport;
  readonly replica: Replica;
}

export function readStatus({
  address,
  store,
  pool,
  transport,
  replica,
}: StatusSources): NodeStatus {
  const { number, hash, timestampMs } = store.head();
  const { epoch, next, startMs } = replica.engine.head.ledger;
  const { epochMs, chains } = epoch.config;
  const bestKnownNumber = Math.max(number, replica.sync.sources.medianHead);
  return {
    address,
    chainId: store.chainId,
    genesisHash: store.genesisHash,
    head: { number, hash, timestampMs },
    bestKnownNumber,
    synced: bestKnownNumber - number <= SYNCED_WITHIN_BLOCKS,
    peers: transport.peers().length,
    epoch: { number: epoch.number, startMs, lengthMs: epochMs, chains, nodes: epoch.nodes.length },
    inNodeSet: epoch.nodes.some((node) => node.address === address),
    inCrsSet: isMember(crsSetOf(epoch), address),
    notaryOf: [...epoch.notarySets.keys()].filter((c) => isMember(notarySetOf(epoch, c), address)),
    electedNext: next?.committees.some((committee) => isMember(committee, address)) ?? false,
    pool: pool.counts(),
  };
}
