import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodePaths } from '../../src/config/paths.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { readCheckpointFile } from '../../src/snapshot/checkpoint-file.js';
import { BIN_PATH, dexon, killPrograms, Program } from '../support/cli.js';
import { blockAt, blockNumber, freePorts, NodeProcess, rpc } from '../support/devnet.js';
import { scratchFolder, startTestDevnet } from '../support/devnet.js';
import { initFollower } from '../support/follower.js';
import { fundSenders, sendAll } from '../support/senders.js';
import { ETHER } from '../support/signer.js';
import { until } from '../support/wait.js';

const PATIENCE_MS = 120_000;

describe('a network of four, on real processes', function () {
  this.timeout(4 * PATIENCE_MS);
  let devnet, sender;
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
    [sender] = await fundSenders(devnet.rpcUrl, 1);
    await sendAll(devnet.rpcUrl, [sender.next({})]);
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

  it('lets a validator replay up to its own checkpoint, or start from a snapshot, and vote again', async () => {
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

  it('is relaunched by the guide when half of its validators are gone for good', async () => {
    const guide = readFileSync(new URL('../../docs/guides/relaunch.md', import.meta.url), 'utf8');
    const blocks = [...guide.matchAll(/^```\w+\n([^]*?)^```/gm)].map(([, text]) => text);
    const [exporting, init, template, alloc, ceremony, start, ...unrun] = blocks;
    assert.deepEqual(unrun, []);
    const [first, lost, fromSnapshot, alsoLost] = devnet.validators;
    await Promise.all([lost.kill(), alsoLost.kill()]);
    const survivors = [first, fromSnapshot];
    const last = Math.min(
      ...(await Promise.all(survivors.map(({ rpcUrl }) => blockNumber(rpcUrl)))),
    );
    const owner = devnetAccounts()[3].address;
    const balanceAt = async (url, who, tag) => BigInt(await rpc(url, 'eth_getBalance', who, tag));
    const [ownersBalance, sendersBalance] = await Promise.all(
      [owner, sender.address].map((who) => balanceAt(first.rpcUrl, who, `0x${last.toString(16)}`)),
    );
    await dexon(['export', '--datadir', first.datadir]).fails(/in use by another process/);

    const [bin, port] = [scratchFolder(), await freePorts(2)];
    symlinkSync(BIN_PATH, join(bin, 'dexon'));
    const env = {
      ...{ PATH: `${bin}:${process.env.PATH}`, BLOCK: last, CHAIN_ID: 23737, OWNER: owner },
      ...{ DEXON_RPC_PORT: port, DEXON_PEER_PORT: port + 1, DEXON_PEER_HOST: '127.0.0.1' },
    };
    const digests = [];
    let cwd;
    const run = (script) => new Program('sh', ['-ec', script], { cwd, env });
    for (const survivor of survivors) {
      await survivor.stop();
      symlinkSync(survivor.datadir, join((cwd = scratchFolder()), 'old-node'));
      digests.push(/SHA-256 +(\w{64})/.exec(await run(exporting).succeeds())[1]);
    }
    assert.equal(digests[0], digests[1]);

    // The launch guide's test has four founders. One, on a development network, is enough here.
    const [registration] = /dexon-node-1:\w+/.exec(await run(init).succeeds());
    await run(template).succeeds();
    const path = join(cwd, 'network.json');
    const definition = { ...JSON.parse(readFileSync(path, 'utf8')), ...JSON.parse(`{${alloc}}`) };
    const validators = [{ registration, stake: '100000 DXN' }];
    writeFileSync(
      path,
      JSON.stringify({ ...definition, chainId: 23737, development: true, validators }),
    );
    await run(ceremony).succeeds();
    run(start);
    const url = `http://127.0.0.1:${port}`;
    await blockAt(url, 1);
    assert((await balanceAt(url, owner, 'latest')) >= ownersBalance + 1000n * ETHER);
    assert.equal(await balanceAt(url, sender.address, 'latest'), sendersBalance);
    await sendAll(url, [sender.next({})]);
  });
});

describe('a false chain under the true keys', function () {
  this.timeout(4 * PATIENCE_MS);
  const nodes = [];
  after(() => Promise.all(nodes.map((node) => node.stop())));

  async function start(datadir, settings = {}) {
    const log = [];
    const node = new NodeProcess(datadir, { settings, onLine: (line) => log.push(line) });
    nodes.push(node);
    await node.start();
    return Object.assign(node, { log });
  }

  it('fools a node that trusts genesis, which is told so, and not one that kept a checkpoint', async () => {
    const datadir = scratchFolder();
    const create = ['devnet', '--init-only', '--validators', 1, '--epoch-seconds', 2, '--port', 0];
    await dexon([...create, '--datadir', datadir]).succeeds();
    const [home, copy] = [join(datadir, 'node-0'), scratchFolder()];
    cpSync(home, copy, { recursive: true });
    const [honest, forger] = await Promise.all([
      start(home),
      start(copy, { rpcPort: 0, peerPort: 0 }),
    ]);
    const genesisFile = join(datadir, 'genesis.json');
    const peersOf = async ({ rpcUrl }) => (await rpc(rpcUrl, 'dexon_nodeInfo')).multiaddrs;
    const hashAt = async ({ rpcUrl }, number) => (await blockAt(rpcUrl, number)).hash;

    const { datadir: kept } = await initFollower({ rpcUrl: honest.rpcUrl, genesisFile });
    const following = await start(kept);
    await hashAt(following, 14);
    await following.stop();
    const { number } = readCheckpointFile(nodePaths(kept)).checkpoint;
    assert.notEqual(await hashAt(forger, number), await hashAt(honest, number));

    const naive = await start((await initFollower({ rpcUrl: forger.rpcUrl, genesisFile })).datadir);
    assert.equal(await hashAt(naive, number), await hashAt(forger, number));
    assert.match(naive.log.join('\n'), /genesis file is .* older than the unbonding period/);
    await naive.stop();

    for (const name of ['chain', 'peers.json'])
      rmSync(join(kept, name), { recursive: true, force: true });
    const besieged = await start(kept, { peers: await peersOf(forger) });
    await until('it sees through the forger', () =>
      /does not fit the checkpoint/.test(besieged.log.join()),
    );
    await hashAt(forger, (await blockNumber(forger.rpcUrl)) + 3);
    const { head, synced, peers } = await rpc(besieged.rpcUrl, 'dexon_status');
    assert.deepEqual([head.number, synced, peers], [0, false, 1]);
    await Promise.all([besieged.stop(), forger.stop()]);

    assert.equal(await hashAt(await start(kept), number + 3), await hashAt(honest, number + 3));
  });
});

describe('a validator that bounds its history', function () {
  this.timeout(4 * PATIENCE_MS);

  it('names its first block, and goes on after a restart', async () => {
    const devnet = await startTestDevnet({
      validators: 1,
      chains: 1,
      settings: { historyBlocks: 128 },
    });
    try {
      const url = devnet.rpcUrl;
      const [sender] = await fundSenders(url, 1);
      while ((await blockNumber(url)) < 135) await sendAll(url, [sender.next({})]);
      await devnet.validators[0].kill();
      await devnet.validators[0].start();
      const [{ blockNumber: newest }] = await sendAll(url, [sender.next({})]);
      await assert.rejects(rpc(url, 'eth_getBlockByNumber', '0x2', false), /first block is \d+/);
      await assert.rejects(rpc(url, 'eth_getLogs', { fromBlock: '0x0' }), /first block is \d+/);
      assert.equal(Number((await blockAt(url, newest - 100)).number), newest - 100);
    } finally {
      await devnet.stop();
    }
  });
});
