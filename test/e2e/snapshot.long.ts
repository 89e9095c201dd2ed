import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { nodePaths } from '../../src/config/paths.js';
import { readCheckpointFile } from '../../src/snapshot/checkpoint-file.js';
import { dexon, killPrograms } from '../support/cli.js';
import { blockAt, blockNumber, freePorts, rpc } from '../support/devnet.js';
import { scratchFolder, startTestDevnet } from '../support/devnet.js';
import { fundSenders, receiptsOf } from '../support/senders.js';
import { until } from '../support/wait.js';

const PATIENCE_MS = 120_000;

describe('a checkpoint, on real processes', function () {
  this.timeout(4 * PATIENCE_MS);
  let devnet;
  const takeCheckpoint = () => dexon(['checkpoint', '--rpc', devnet.rpcUrl]).succeeds();

  async function advances(url, blocks = 3) {
    const number = (await blockNumber(devnet.rpcUrl)) + blocks;
    await until(
      `${url} has block ${number}`,
      async () => (await blockNumber(url)) >= number,
      PATIENCE_MS,
    );
    assert.equal((await blockAt(url, number)).hash, (await blockAt(devnet.rpcUrl, number)).hash);
  }

  before(async () => {
    devnet = await startTestDevnet({ epochSeconds: 6 });
    const [sender] = await fundSenders(devnet.rpcUrl, 1);
    const { hex, hash } = sender.next({});
    await rpc(devnet.rpcUrl, 'eth_sendRawTransaction', hex);
    await receiptsOf(devnet.rpcUrl, [{ hash }]);
    await blockAt(devnet.rpcUrl, 20);
  });
  afterEach(killPrograms);
  after(() => devnet.stop());

  it('lets a new node start from a snapshot, name its first block, and restart', async () => {
    const [datadir, port] = [scratchFolder(), await freePorts(2)];
    const url = `http://127.0.0.1:${port}`;
    const [peer] = (await rpc(devnet.rpcUrl, 'dexon_nodeInfo')).multiaddrs;
    const init = ['init', '--datadir', datadir, '--genesis', devnet.genesisFile, '--peer', peer];
    init.push('--port', port, '--peer-port', port + 1, '--checkpoint');
    const checkpoint = await takeCheckpoint();
    await dexon([...init, checkpoint.slice(0, -9)]).fails(/mistyped or cut short/);
    assert.match(await dexon([...init, checkpoint]).succeeds(), /will start from a state snapshot/);

    const node = dexon(['node', '--datadir', datadir]);
    const [, first] = await node.prints(/snapshot is complete block=(\d+)/);
    await advances(url);
    const namesFirst = new RegExp(`first block is ${first}\\b`);
    await assert.rejects(rpc(url, 'eth_getBlockByNumber', '0x1', false), namesFirst);
    await assert.rejects(rpc(url, 'eth_getLogs', { fromBlock: '0x1' }), namesFirst);
    const again = await dexon(['checkpoint', '--rpc', url]).succeeds();
    await dexon(['verify', '--checkpoint', again, '--rpc', url]).succeeds();
    assert.equal(await node.interrupt(), 0);
    assert.doesNotMatch(node.stderr, /ERROR/);

    const restarted = dexon(['node', '--datadir', datadir]);
    await advances(url);
    assert.doesNotMatch(restarted.stderr, /snapshot/);
  });

  it('lets a validator replay up to its own, or start from a snapshot, and vote again', async () => {
    const [, replaying, jumping, spare] = devnet.validators;
    for (const validator of [replaying, jumping]) {
      const paths = nodePaths(validator.datadir);
      await validator.stop();
      assert(readCheckpointFile(paths).checkpoint.number > 10);
      rmSync(paths.chain, { recursive: true });
      if (validator === jumping) {
        await dexon([
          'init',
          '--datadir',
          paths.root,
          '--checkpoint',
          await takeCheckpoint(),
        ]).succeeds();
      }
      await validator.start();
      await advances(validator.rpcUrl);
    }
    assert.equal((await blockAt(replaying.rpcUrl, 1)).hash, (await blockAt(devnet.rpcUrl, 1)).hash);
    await assert.rejects(rpc(jumping.rpcUrl, 'eth_getBlockByNumber', '0x1', false), /first block/);
    // Without this one, there is no quorum unless both of them vote.
    await spare.stop();
    await advances(jumping.rpcUrl, 10);
  });
});
