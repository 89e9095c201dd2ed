import type { NodeStatus } from '../../src/node/monitoring/status.js';

export const NOW_MS = 1_800_000_000_000;

/** The first is the node of `healthyStatus`, 0x1111…, and the next 0x2222…. */
export function validatorsWith(...versions: (number | null)[]) {
  return versions.map((highest, index) => ({ address: `0x${`${index + 1}`.repeat(40)}`, highest }));
}

/** Of a validator with which all is well at NOW_MS. */
export function healthyStatus(changes: Partial<NodeStatus> = {}): NodeStatus {
  return {
    address: `0x${'11'.repeat(20)}`,
    chainId: 23737,
    genesisHash: `0x${'22'.repeat(32)}`,
    development: true,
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
    protocol: { version: 2, coming: null, highest: 2, validators: validatorsWith(2, 2, 2, 2) },
    clock: { nowMs: NOW_MS, offsetMs: 3 },
    signing: { hold: null, hasRival: false },
    ...changes,
  };
}
