import assert from 'node:assert/strict';
import { once } from 'node:events';
import express from 'express';
import { monitoringRouter } from '../../src/node/monitoring.js';
import { STALE_HEAD_MS, whyNotReady } from '../../src/node/status.js';
import { healthyStatus, NOW_MS } from '../support/node-status.js';

describe('readiness', () => {
  it('needs peers, sync and a fresh head', () => {
    const why = (changes, nowMs = NOW_MS) => whyNotReady(healthyStatus(changes), nowMs);
    assert.equal(why({}), undefined);
    assert.equal(why({ peers: 0 }), 'no peers');
    assert.equal(why({ synced: false, bestKnownNumber: 500 }), 'syncing: at block 90 of 500');
    assert.equal(why({}, NOW_MS + STALE_HEAD_MS), 'no new block for 30 s');
  });

  it('needs no peers only of a node that is the whole network', () => {
    const alone = healthyStatus({ peers: 0, epoch: { ...healthyStatus().epoch, nodes: 1 } });
    assert.equal(whyNotReady(alone, NOW_MS), undefined);
    assert.equal(whyNotReady({ ...alone, inNodeSet: false }, NOW_MS), 'no peers');
  });
});

describe('monitoring routes', () => {
  let status, server;
  const get = (path) => fetch(`http://127.0.0.1:${server.address().port}${path}`);
  const answer = async (path) => get(path).then(async (r) => [r.status, await r.json()]);

  before(async () => {
    server = express()
      .use(monitoringRouter(() => status))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
  });
  after(() => server.close().closeAllConnections());

  it('tell alive from ready', async () => {
    status = healthyStatus({ head: { ...healthyStatus().head, timestampMs: Date.now() } });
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
