import { Router } from 'express';
import type { Registry } from 'prom-client';
import { whyNotReady, type NodeStatus } from './status.js';

type Reading = readonly [
  name: string,
  help: string,
  read: (status: NodeStatus) => number | boolean,
];

const GAUGES: readonly Reading[] = [
  ['head_block', 'Number of the newest executed block', (s) => s.head.number],
  ['head_timestamp_seconds', 'Consensus time of that block', (s) => s.head.timestampMs / 1000],
  ['best_known_block', 'Highest block number heard of', (s) => s.bestKnownNumber],
  ['synced', '1 while following the chain live', (s) => s.synced],
  ['ready', '1 while /ready answers 200', (s) => whyNotReady(s, Date.now()) === undefined],
  ['peers', 'Connected peers', (s) => s.peers],
  ['epoch', 'Number of the current epoch', (s) => s.epoch.number],
  [
    'epoch_start_timestamp_seconds',
    'Consensus time at which it began',
    (s) => s.epoch.startMs / 1000,
  ],
  ['chains', 'Chains in the lattice', (s) => s.epoch.chains],
  ['node_set_size', 'Nodes in the node set', (s) => s.epoch.nodes],
  ['in_node_set', '1 if this node is in the node set', (s) => s.inNodeSet],
  ['in_crs_set', '1 if this node is in the CRS set', (s) => s.inCrsSet],
  ['notary_chains', 'Chains of which this node is a notary', (s) => s.notaryOf.length],
  ['pool_pending_transactions', 'Pooled transactions that can run', (s) => s.pool.pending],
  ['pool_queued_transactions', 'Pooled transactions that must wait', (s) => s.pool.queued],
];

/** /health says that the process answers, /ready that its answers are current. */
export function monitoringRouter(status: () => NodeStatus): Router {
  let registry: Promise<Registry> | undefined;
  return Router()
    .get('/health', (_request, response) => {
      response.json({ healthy: true });
    })
    .get('/ready', (_request, response) => {
      const reason = whyNotReady(status(), Date.now());
      response.status(reason === undefined ? 200 : 503).json({ ready: !reason, reason });
    })
    .get('/metrics', async (_request, response) => {
      const metrics = await (registry ??= createRegistry(status));
      response.type(metrics.contentType).send(await metrics.metrics());
    });
}

/** Made at the first scrape: the process metrics keep a timer, which an idle devnet can do without. */
async function createRegistry(status: () => NodeStatus): Promise<Registry> {
  const { collectDefaultMetrics, Gauge, Registry } = await import('prom-client');
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  for (const [name, help, read] of GAUGES) {
    new Gauge({
      name: `dexon_${name}`,
      help,
      registers: [registry],
      collect() {
        this.set(Number(read(status())));
      },
    });
  }
  return registry;
}
