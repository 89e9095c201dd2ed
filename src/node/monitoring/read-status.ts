import { crsSetOf, notarySetOf } from '../../consensus/model/epoch.js';
import { PROTOCOL_VERSION } from '../../consensus/model/rules.js';
import type { Address } from '../../encoding/hex.js';
import type { Transport } from '../../network/transport.js';
import type { TransactionPool } from '../../pool/transaction-pool.js';
import type { ChainStore } from '../../storage/chain-store.js';
import type { SigningGuard } from '../guard/signing-guard.js';
import type { Greeter } from '../peers/greeter.js';
import { isMember } from '../replica/neighbours.js';
import type { Replica } from '../replica/replica.js';
import { readApprovedVersion, readProtocol } from './read-protocol.js';
import { isWholeNetwork, type NodeStatus } from './status.js';

/** Peers report their heads twice a second, so even a node that keeps up seems a little behind. */
const SYNCED_WITHIN_BLOCKS = 16;

export interface StatusSources {
  readonly address: Address;
  readonly development: boolean;
  readonly store: ChainStore;
  readonly pool: TransactionPool;
  readonly transport: Transport;
  readonly replica: Replica;
  readonly greeter: Greeter;
  readonly guard: SigningGuard;
  readonly clockOffsetMs: () => number | undefined;
}

export function readStatus(sources: StatusSources): NodeStatus {
  const { address, development, store, pool, transport, replica, greeter, guard } = sources;
  const { number, hash, timestampMs } = store.head();
  const { ledger } = replica.engine.head;
  const { epoch, next, startMs } = ledger;
  const { epochMs, chains } = epoch.config;
  const place = {
    epoch: { number: epoch.number, startMs, lengthMs: epochMs, chains, nodes: epoch.nodes.length },
    inNodeSet: epoch.nodes.some((node) => node.address === address),
  };
  const { medianHead } = replica.sync.sources;
  const bestKnownNumber = Math.max(number, medianHead ?? 0, replica.sync.trueSeals?.until ?? 0);
  const isInformed = medianHead !== undefined || isWholeNetwork(place);
  const versionOf = (node: Address): number | undefined =>
    node === address ? PROTOCOL_VERSION : greeter.noteOf(node)?.version;
  return {
    address,
    chainId: store.chainId,
    genesisHash: store.genesisHash,
    development,
    head: { number, hash, timestampMs },
    bestKnownNumber,
    synced:
      !replica.sync.isBelowCheckpoint &&
      isInformed &&
      bestKnownNumber - number <= SYNCED_WITHIN_BLOCKS,
    peers: transport.peers().length,
    ...place,
    inCrsSet: isMember(crsSetOf(epoch), address),
    notaryOf: [...epoch.notarySets.keys()].filter((c) => isMember(notarySetOf(epoch, c), address)),
    electedNext: next?.committees.some((committee) => isMember(committee, address)) ?? false,
    pool: pool.counts(),
    protocol: readProtocol(ledger, readApprovedVersion(store.stateAt(number)), versionOf),
    clock: { nowMs: Date.now(), offsetMs: sources.clockOffsetMs() ?? null },
    signing: { hold: guard.hold ?? null, hasRival: guard.hasRival },
  };
}
