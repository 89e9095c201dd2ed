import { Metrics } from '../../src/node/monitoring/metrics.js';
import { healthyStatus } from '../support/node-status.js';

export function metricsOf(status) {
  const ledger = { epoch: { number: 7 }, roster: [], past: { participation: [] } };
  const record = { decisions: 40, missedVotes: 3, rounds: [33, 4] };
  const engine = { head: { number: 90, ledger }, handedNumber: 92, record };
  const disk = { usedBytes: { chain: 5000, pool: 10, votes: 20 }, freeBytes: 1e9, sizeBytes: 4e9 };
  const self = healthyStatus().address;
  return { engine, metrics: new Metrics({ self, status, engine, readDiskUse: async () => disk }) };
}
