import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { peerPortOf } from '../../src/config/settings.js';
import { isInUse } from '../../src/devnet/ports.js';
import { dexon, killPrograms } from '../support/cli.js';
import { blockAt, blockNumber, freePorts, rpc, scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';

const urlOf = (port) => `http://127.0.0.1:${port}`;
const advances = async (port) => blockAt(urlOf(port), (await blockNumber(urlOf(port))) + 2);

describe('the commands, on real processes', function () {
  this.timeout(240_000);
  let cwd, port;
  const run = (line) => dexon(line.split(' '), { cwd });
  const pidOf = (folder) => Number(readFileSync(join(cwd, folder, 'node.pid'), 'utf8'));

  async function runDevnet(flags) {
    const devnet = run(`devnet ${flags}`);
    await devnet.prints(/Press Ctrl-C/);
    return devnet;
  }

  beforeEach(async () => {
    cwd = scratchFolder();
    port = await freePorts(5);
  });
  afterEach(killPrograms);

  it('go on without one validator, take it back, and leave no process behind', async () => {
    const devnet = await runDevnet(`--port ${port} --datadir net`);
    process.kill(pidOf('net/node-3'), 'SIGKILL');
    await devnet.prints(/node-3 stopped: killed by SIGKILL; to start it again: dexon node/);
    const { number, hash } = await advances(port);

    const again = run('node --datadir net/node-3');
    assert.equal((await blockAt(urlOf(port + 3), Number(number))).hash, hash);
    await until('it is ready', async () => (await fetch(`${urlOf(port + 3)}/ready`)).ok);
    const status = JSON.parse(await run('status --datadir net/node-3 --json').succeeds());
    assert.deepEqual([status.staked, status.elected, status.peers], [true, true, 3]);
    assert.match(await (await fetch(`${urlOf(port + 3)}/metrics`)).text(), /^dexon_peers 3$/m);
    assert.equal(await again.interrupt(), 0);

    process.kill(devnet.pid, 'SIGKILL');
    for (const index of [0, 1, 2]) {
      await until(`validator ${index} ends`, async () => !(await isInUse(port + index)));
    }
    await run('status --datadir net/node-0').fails(/no node answers/);
  });

  it('run devnets side by side on adjacent ports, and let a new node join one', async () => {
    await Promise.all([
      runDevnet(`--validators 2 --port ${port} --datadir a`),
      runDevnet(`--validators 1 --port ${port + 2} --datadir b`),
    ]);
    const [a, b] = await Promise.all([port, port + 2].map((each) => blockAt(urlOf(each), 2)));
    assert.notEqual(a.hash, b.hash);

    const [peer] = (await rpc(urlOf(port), 'dexon_nodeInfo')).multiaddrs;
    await run(
      `init --datadir n --genesis a/genesis.json --peer ${peer} --port ${port + 3}`,
    ).succeeds();
    const node = run('node --datadir n --log-format json');
    assert.equal((await blockAt(urlOf(port + 3), 2)).hash, a.hash);
    await until(
      'it finds the other validator',
      async () => (await rpc(urlOf(port + 3), 'dexon_status')).peers === 2,
    );
    await until('it is ready', async () => (await fetch(`${urlOf(port + 3)}/ready`)).ok);
    assert.match(await run('status --datadir n').succeeds(), /^Waiting for +a stake/m);
    assert.equal(await node.interrupt(), 0);
    for (const line of node.stderr.trim().split('\n')) assert(JSON.parse(line).level, line);
  });

  it('refuse a taken port and the chain of another network, and lose nothing', async () => {
    const devnet = await runDevnet(`--validators 1 --port ${port} --datadir a`);
    const { hash } = await blockAt(urlOf(port), 1);
    await devnet.interrupt();

    for (const taken of [port, peerPortOf(port)]) {
      const server = createServer().listen(taken, '127.0.0.1').unref();
      await once(server, 'listening');
      await run('node --datadir a/node-0 --log-level warn').fails(
        new RegExp(`port ${taken} .*in use`),
      );
      server.close();
    }

    await run('devnet --validators 1 --datadir b --init-only').succeeds();
    await run('init --datadir a/node-0 --genesis b/genesis.json').fails(/another network/);
    copyFileSync(join(cwd, 'b/genesis.json'), join(cwd, 'a/node-0/genesis.json'));
    await run('node --datadir a/node-0').fails(/another network/);
    await run('devnet --datadir a').fails(/node-0 did not start: .*another network/);
    copyFileSync(join(cwd, 'a/genesis.json'), join(cwd, 'a/node-0/genesis.json'));

    const resumed = await runDevnet('--datadir a');
    assert.equal((await blockAt(urlOf(port), 1)).hash, hash);
    await resumed.interrupt();

    const reset = await runDevnet('--datadir a --validators 1 --reset');
    assert.match(reset.stdout, /MetaMask remembers the old one's nonces/);
    assert.notEqual((await blockAt(urlOf(port), 1)).hash, hash);
    process.kill(pidOf('a/node-0'), 'SIGKILL');
    assert.equal(await reset.exited, 1);
    assert.match(reset.stderr, /^error: every validator has stopped$/m);
  });

  it('stop cleanly on a Ctrl-C while the validators are starting', async () => {
    const devnet = run(`devnet --validators 2 --port ${port} --datadir a`);
    await until('the files are written', () => readFileSync(join(cwd, 'a/genesis.json')));
    assert.equal(await devnet.interrupt(), 0, devnet.stderr);
    assert(!(await isInUse(port)));
  });
});
