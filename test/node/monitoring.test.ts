import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import express from 'express';
import { ZERO_ADDRESS } from '../../src/encoding/hex.js';
import { monitoringRouter } from '../../src/node/monitoring/routes.js';
import { STALE_HEAD_MS, whyNotReady } from '../../src/node/monitoring/status.js';
import { metricsOf } from './metrics-fixture.js';
import { healthyStatus, NOW_MS } from '../support/node-status.js';

describe('readiness', () => {
  it('needs peers, sync and a fresh head', () => {
    const why = (changes, nowMs = NOW_MS) =>
      whyNotReady(healthyStatus({ clock: { nowMs, offsetMs: 0 }, ...changes }));
    assert.equal(why({}), undefined);
    assert.equal(why({ peers: 0 }), 'no peers');
    assert.equal(why({ synced: false, bestKnownNumber: 500 }), 'syncing: at block 90 of 500');
    assert.equal(why({ synced: false }), 'no peer has reported its chain yet');
    assert.equal(why({}, NOW_MS + STALE_HEAD_MS), 'no new block for 30 s');
  });

  it('needs no peers only of a node that is the whole network', () => {
    const alone = healthyStatus({ peers: 0, epoch: { ...healthyStatus().epoch, nodes: 1 } });
    assert.equal(whyNotReady(alone), undefined);
    assert.equal(whyNotReady({ ...alone, inNodeSet: false }), 'no peers');
  });
});

describe('monitoring routes', () => {
  let status, server;
  const get = (path) => fetch(`http://127.0.0.1:${server.address().port}${path}`);
  const answer = async (path) => get(path).then(async (r) => [r.status, await r.json()]);

  before(async () => {
    server = express()
      .use(monitoringRouter(() => status, metricsOf(() => status).metrics))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
  });
  after(() => server.close().closeAllConnections());

  it('tell alive from ready', async () => {
    status = healthyStatus();
    assert.deepEqual(await answer('/ready'), [200, { ready: true }]);
    status = { ...status, peers: 0 };
    assert.deepEqual(await answer('/ready'), [503, { ready: false, reason: 'no peers' }]);
    assert.deepEqual(await answer('/health'), [200, { healthy: true }]);
  });

  it('give current metrics in the Prometheus format', async () => {
    for (const peers of [3, 9]) {
      status = healthyStatus({ peers });
      const response = await get('/metrics');
      assert.match(response.headers.get('content-type'), /^text\/plain;.*version=0\.0\.4/);
      const text = await response.text();
      for (const line of [`dexon_peers ${peers}`, 'dexon_synced 1', 'dexon_notary_chains 2']) {
        assert(text.split('\n').includes(line), line);
      }
      assert.match(text, /^process_resident_memory_bytes \d+$/m);
    }
  });
});

describe('metrics', () => {
  const { address } = healthyStatus();
  const samples = async (metrics) => (await metrics.scrape()).text.split('\n');
  const has = (lines, ...wanted) => wanted.forEach((line) => assert(lines.includes(line), line));

  it('count votes, rounds, lag and disk use, the same at each scrape', async () => {
    const { metrics } = metricsOf(healthyStatus);
    await metrics.scrape();
    has(
      await samples(metrics),
      'dexon_decisions_total 40',
      'dexon_missed_votes_total 3',
      'dexon_decision_rounds_total{rounds="2"} 4',
      'dexon_execution_lag_blocks 2',
      'dexon_disk_used_bytes{database="chain"} 5000',
      'dexon_head_age_seconds 0.5',
    );
  });

  it('include all that the alert rules name, and are all in the operating guide', async () => {
    const { text } = await metricsOf(healthyStatus).metrics.scrape();
    const names = [...text.matchAll(/^# TYPE (dexon_\w+)/gm)].map(([, name]) => name);
    const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
    for (const [name] of read('monitoring/alerts.yml').matchAll(/dexon_\w+/g)) {
      assert(names.includes(name.replace(/_bucket$/, '')), name);
    }
    const guide = read('docs/guides/operating.md');
    assert.deepEqual(
      names.filter((name) => !guide.includes(`\`${name}\``)),
      [],
    );
  });

  it('count a roll call as missed when its epoch ends, scraped or not', async () => {
    const { metrics, engine } = metricsOf(healthyStatus);
    const { ledger } = engine.head;
    for (const [epoch, present] of [
      [7, false],
      [6, true],
      [6, false],
    ]) {
      ledger.past.participation = [{ node: address, present }];
      metrics.onBlock({ epoch, blocks: [] }, NOW_MS);
    }
    Object.assign(ledger, { opening: {}, roster: [{ node: address, present: false }] });
    has(await samples(metrics), 'dexon_missed_roll_calls_total 1', 'dexon_roll_call_unanswered 1');
  });

  it('time RPC calls, and the finality of proposed blocks while the node is synced', async () => {
    let synced = false;
    const { metrics } = metricsOf(() => healthyStatus({ synced }));
    await metrics.scrape();
    const blocks = [address, ZERO_ADDRESS].map((proposer) => ({ proposer, timestampMs: NOW_MS }));
    metrics.onBlock({ epoch: 7, blocks }, NOW_MS + 60_000);
    synced = true;
    metrics.onBlock({ epoch: 7, blocks }, NOW_MS + 250);
    metrics.onCall('eth_call', 0.5, true);
    has(
      await samples(metrics),
      'dexon_finality_seconds_sum 0.25',
      'dexon_rpc_call_seconds_sum{method="eth_call"} 0.5',
      'dexon_rpc_errors_total{method="eth_call"} 1',
    );
  });
});
