import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Indexer } from '../../src/history/indexer.js';
import { INDEX_FORMAT, readProgress } from '../../src/history/records.js';
import { openChainStore } from '../../src/storage/chain-store.js';
import { openDatabase } from '../../src/storage/database.js';
import { NodeProcess, rpc, scratchFolder } from '../support/devnet.js';
import { startRpcNode } from '../support/rpc-node.js';
import { until } from '../support/wait.js';
import { openShop } from './shop.js';

/** Builds the index as a node does, and is killed as soon as it has made progress. */
const INDEXING = `
  import { openIndex } from './dist/history/open-index.js';
  import { openChainStore } from './dist/storage/chain-store.js';
  const [chain, dir] = process.argv.slice(1);
  const { index } = await openIndex(dir, await openChainStore(chain), console);
  const { lastBlock } = index.status();
  setInterval(() => {
    if (index.status().lastBlock !== lastBlock) process.kill(process.pid, 'SIGKILL');
  }, 1);
`;

describe('the address index of a real process', function () {
  this.timeout(180_000);

  it('catches up on a devnet that the released build stored', async () => {
    const folder = scratchFolder();
    const fixture = 'test/e2e/stored-devnet/0.1.0';
    execFileSync('tar', ['-xzf', `${fixture}.tar.gz`, '-C', folder]);
    const { head, receipts } = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));
    const settings = { rpcPort: 0, peerPort: 0, peers: [] };
    const node = new NodeProcess(join(folder, 'node-0'), { settings });
    await node.start();
    try {
      const call = (...request) => rpc(node.rpcUrl, ...request);
      const hasAll = async () => (await call('dexon_indexStatus')).lastBlock >= head.number;
      await until('the index has the stored blocks', hasAll);
      const [{ from, contractAddress, transactionHash: hash }] = receipts;
      const found = await call('ots_searchTransactionsBefore', from, 0, 3);
      assert.deepEqual(
        found.receipts.map((receipt) => ({ ...receipt, timestamp: 0 })),
        receipts.toReversed().map((receipt) => ({ ...receipt, timestamp: 0 })),
      );
      assert.deepEqual(await call('ots_getContractCreator', contractAddress), {
        hash,
        creator: from,
      });
    } finally {
      await node.stop();
    }
  });

  it('ends up the same, record for record, when it is killed on the way', async () => {
    const [chain, killed, calm] = [scratchFolder(), scratchFolder(), scratchFolder()];
    const node = await startRpcNode({ dir: chain });
    const { shop, deploy } = await openShop(node.transact);
    const maze = await deploy('Maze');
    for (let round = 1; round <= 24; round++) {
      const customer = `0x${String(round).padStart(40, 'c')}`;
      await node.send({ ...shop('serve', customer), value: round });
      await node.send({ ...maze('forgive', customer), value: 50 + round });
      // It uses up its gas, so that a batch of the index ends every few blocks.
      await node.transact({ to: '0x', data: '0xfe', gas: 5e6 });
    }
    const head = node.store.head().number;
    await node.close();

    let kills = 0;
    for (let reached = 0; reached < head; kills++) {
      const command = ['--input-type=module', '--eval', INDEXING, chain, killed];
      const child = spawn(process.execPath, command, { stdio: 'inherit', timeout: 120_000 });
      assert.deepEqual(await once(child, 'exit'), [null, 'SIGKILL']);
      // It may have stored more than it had reported.
      const [store, db] = [await openChainStore(chain), await openDatabase(killed, INDEX_FORMAT)];
      const { lastBlock } = readProgress(db, store);
      await Promise.all([store.close(), db.close()]);
      assert(lastBlock > reached, 'it goes on from where it was');
      reached = lastBlock;
    }
    assert(kills >= 3, `it was killed only ${kills} times`);

    const store = await openChainStore(chain);
    const [recovered, plain] = await Promise.all(
      [killed, calm].map((dir) => openDatabase(dir, INDEX_FORMAT)),
    );
    const indexer = new Indexer(store, plain);
    while (indexer.isBehind) await indexer.advance();
    assert.equal(readProgress(recovered, store).lastBlock, head);
    assert.deepEqual(await recovered.entries(), await plain.entries());
    await Promise.all([recovered.close(), plain.close(), store.close()]);
  });
});
