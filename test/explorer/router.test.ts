import assert from 'node:assert/strict';
import { createBlock } from '../../src/consensus/model/block.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import { MAX_DELIVERIES, MAX_LANES } from '../../src/explorer/feed.js';
import { parseGenesis } from '../../src/genesis/genesis-file.js';
import { TEST_VALIDATOR } from '../support/chain.js';
import { startRpcNode } from '../support/rpc-node.js';
import { genesis, serveExplorer } from './explorer-node.js';

describe("the explorer's routes", () => {
  let node, explorer;
  let waiting = [];
  const { address } = TEST_VALIDATOR.identity;

  before(async () => {
    node = await startRpcNode();
    explorer = await serveExplorer(node, { unexecutedBlocks: () => waiting });
  });
  after(async () => {
    explorer.close();
    await node.close();
  });

  it("serve one document at MetaMask's links, under a policy that allows no other host", async () => {
    const home = await (await explorer.get('/')).text();
    for (const path of [
      '/blocks',
      '/transactions',
      '/block/7',
      `/tx/${ZERO_HASH}`,
      `/address/${address}`,
      '/tx/%3Cb%3E',
    ]) {
      const response = await explorer.get(path);
      assert.equal(await response.text(), home);
      const policy = response.headers.get('content-security-policy');
      assert.match(policy, /default-src 'none'.*frame-ancestors 'none'/);
      assert.doesNotMatch(policy, /unsafe|\*|http/);
    }
    assert.equal((await explorer.get('/elsewhere')).status, 404);
    const lost = await explorer.get('/elsewhere', { headers: { accept: 'text/html,*/*' } });
    assert.deepEqual([lost.status, await lost.text()], [404, home]);
  });

  it('serve every file that the document names, to be cached for good', async () => {
    const home = await (await explorer.get('/')).text();
    const paths = [...home.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path);
    assert(paths.some((path) => path.endsWith('.js')));
    for (const path of paths) {
      assert.match(path, /^\/assets\//);
      const response = await explorer.get(path);
      assert.equal(response.status, 200);
      assert.match(response.headers.get('cache-control'), /immutable/);
    }
    assert.equal((await explorer.get('/assets/missing.js')).status, 404);
  });

  it('give the network, and a genesis file that a node can start from', async () => {
    assert.deepEqual(await explorer.json('/explorer/network'), {
      name: 'DEXON Devnet',
      chainId: 23737,
      genesisHash: node.store.genesisHash,
      founders: [address],
      faucetAmount: '2000000000000000000000',
    });
    const served = parseGenesis(await (await explorer.get('/genesis.json')).text(), 'genesis.json');
    assert.equal(served.epoch.crs, genesis.epoch.crs);
    assert.equal(served.accounts.size, genesis.accounts.size);
  });

  it('follow the chain from genesis, and count transactions by the second', async () => {
    assert.deepEqual((await explorer.json('/explorer/live')).deliveries, []);
    for (let count = 0; count < 3; count++) await node.send();
    await node.mine(undefined, { afterMs: 1000 });
    await node.mine([], { afterMs: 2000 });
    const { head, deliveries, throughput } = await explorer.json('/explorer/live?after=0');
    assert.equal(head.number, 2);
    assert.deepEqual(
      deliveries.map((each) => [each.number, each.transactionCount, each.blocks[0].entries]),
      [
        [1, 3, 3],
        [2, 0, 0],
      ],
    );
    assert.deepEqual(throughput.slice(-3), [0, 3, 0]);
    assert.equal((await explorer.json('/explorer/roster'))[0].node, address);
  });

  it('give a bounded history, whatever is asked', async () => {
    while (node.store.head().number < MAX_DELIVERIES + 5) await node.mine([]);
    const count = async (after) =>
      (await explorer.json(`/explorer/live?after=${after}`)).deliveries.length;
    assert.equal(await count(MAX_DELIVERIES + 3), 2);
    assert.equal(await count(Number.MAX_SAFE_INTEGER), 0);
    for (const odd of [0, -9, 1.5, 'x', '1e99', '1&after=2']) {
      assert.equal(await count(odd), MAX_DELIVERIES);
    }
  });

  it('give the blocks that wait, without the chains that have no lane', async () => {
    const [template] = node.store.sealedDelivery(1).delivery.blocks;
    const acks = [1, MAX_LANES].map((chain) => ({ chain, height: 4, hash: ZERO_HASH }));
    waiting = [0, MAX_LANES].map((chain) => createBlock({ ...template, chain, acks }));
    const live = await explorer.json('/explorer/live');
    assert.deepEqual(
      live.waiting.map(({ chain, acks }) => ({ chain, acks })),
      [{ chain: 0, acks: [[1, 4]] }],
    );
  });
});
