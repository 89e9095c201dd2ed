/** The explorer's routes, on a real chain and pool without consensus. */
import { once } from 'node:events';
import express from 'express';
import { explorerRouter } from '../../src/explorer/router.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { TEST_GENESIS_TIME_MS, TEST_VALIDATOR } from '../support/chain.js';
import { healthyStatus } from '../support/node-status.js';
import type { RpcNode } from '../support/rpc-node.js';

export const genesis = await createDevnetGenesis({
  validators: [TEST_VALIDATOR],
  timeMs: TEST_GENESIS_TIME_MS,
});

export async function serveExplorer(node: RpcNode, options = {}) {
  const router = explorerRouter({
    backend: node.backend,
    genesis,
    hasFaucet: true,
    status: () => healthyStatus(),
    head: () => ({ number: node.store.extent().number, ledger: node.store.ledger() }),
    unexecutedBlocks: () => [],
    ...options,
  });
  const server = express().set('env', 'test').use(router).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const get = (path, init?) => fetch(`http://127.0.0.1:${server.address().port}${path}`, init);
  return {
    get,
    json: async (path) => (await get(path)).json(),
    drip: (body, type = 'application/json') =>
      get('/explorer/faucet', {
        method: 'POST',
        headers: { 'content-type': type },
        body: JSON.stringify(body),
      }),
    close: () => server.close().closeAllConnections(),
  };
}
