import type { NodeStatus } from '../../src/node/status.js';

export const NOW_MS = 1_800_000_000_000;

/** Of a validator with which all is well at NOW_MS. */
export function healthyStatus(changes: Partial<NodeStatus> = {}): NodeStatus {
  return {
    address: `0x${'11'.repeat(20)}`,
    chainId: 23737,
    genesisHash: `0x${'22'.repeat(32)}`,
    head: { number: 90, hash: `0x${'33'.repeat(32)}`, timestampMs: NOW_MS - 500 },
    bestKnownNumber: 90,
    synced: true,
    peers: 3,
    epoch: { number: 7, startMs: NOW_MS - 15_500, lengthMs: 60_000, chains: 4, nodes: 4 },
    inNodeSet: true,
    inCrsSet: true,
    notaryOf: [0, 2],
    electedNext: false,
    pool: { pending: 5, queued: 1 },
    ...changes,
  };
}
