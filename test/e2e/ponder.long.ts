/** Ponder, a real indexer, follows a devnet from genesis. It is installed from the npm registry. */
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ContractFactory, JsonRpcProvider } from 'ethers';
import { killPrograms, Program } from '../support/cli.js';
import { blockAt, freePorts, scratchFolder, startTestDevnet } from '../support/devnet.js';
import { PROBE } from '../support/probe.js';
import { until } from '../support/wait.js';

const { devDependencies } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
);
const PACKAGES = ['ponder@0.16.10', 'hono@4.13.28', `viem@${devDependencies.viem}`];

/** Ponder reads older blocks by ranges of logs, and follows newer ones one by one. */
const UNFINALIZED_BLOCKS = 30;

/** It keeps each `Stored` event, with what the contract held at the end of that event's block. */
const projectOf = (rpc, address) => ({
  'package.json': '{ "type": "module" }',
  'ponder.config.ts': `
    import { createConfig } from 'ponder';
    export default createConfig({
      chains: { dexon: { id: 23737, rpc: '${rpc}', disableCache: true } },
      contracts: {
        Probe: { chain: 'dexon', abi: ${JSON.stringify(PROBE.abi)}, address: '${address}', startBlock: 0 },
      },
    });`,
  'ponder.schema.ts': `
    import { onchainTable } from 'ponder';
    export const stored = onchainTable('stored', (t) => ({ logged: t.integer().primaryKey(), read: t.integer() }));`,
  'src/index.ts': `
    import { ponder } from 'ponder:registry';
    import { stored } from 'ponder:schema';
    ponder.on('Probe:Stored', async ({ event, context: { client, contracts, db } }) => {
      const { key, value } = event.args;
      const read = await client.readContract({ ...contracts.Probe, functionName: 'values', args: [key] });
      await db.insert(stored).values({ logged: Number(value), read: Number(read) });
    });`,
  'src/api/index.ts': `
    import { Hono } from 'hono';
    import { db } from 'ponder:api';
    import { stored } from 'ponder:schema';
    export default new Hono().get('/stored', async (c) => c.json(await db.select().from(stored).orderBy(stored.logged)));`,
});

describe('Ponder', function () {
  this.timeout(900_000);
  let devnet, provider;

  before(async () => {
    devnet = await startTestDevnet({ validators: 1 });
    provider = new JsonRpcProvider(devnet.rpcUrl, undefined, {
      cacheTimeout: -1,
      pollingInterval: 100,
    });
  });
  after(async () => {
    await killPrograms();
    provider?.destroy();
    await devnet?.stop();
  });

  it('indexes old events with the state of their blocks, and then follows new ones', async () => {
    const probe = await new ContractFactory(
      PROBE.abi,
      PROBE.bytecode,
      await provider.getSigner(),
    ).deploy();
    for (const value of [1, 2, 3]) await probe.store(7, value);
    const lastOld = await provider.getBlockNumber();

    const cwd = scratchFolder();
    for (const [path, text] of Object.entries(projectOf(devnet.rpcUrl, probe.target))) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), text);
    }
    const quietly = ['--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
    await new Program('npm', ['install', ...PACKAGES, ...quietly], { cwd }).succeeds();
    for (let depth = 1; depth <= UNFINALIZED_BLOCKS + 1; depth++)
      await blockAt(devnet.rpcUrl, lastOld + depth);

    const port = await freePorts(1);
    const args = ['start', '--schema', 'test', '--hostname', '127.0.0.1', '--port', port];
    // Empty URLs keep it to its embedded database.
    const env = { PONDER_TELEMETRY_DISABLED: 'true', DATABASE_URL: '', DATABASE_PRIVATE_URL: '' };
    const ponder = new Program(join(cwd, 'node_modules/.bin/ponder'), args, { cwd, env });
    const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
    const rows = async () => (await get('/stored')).json();
    const rowsOf = (...values) => values.map((value) => ({ logged: value, read: value }));

    await ponder.prints(/Started returning 200 responses.*\/ready/);
    assert.equal((await get('/ready')).status, 200);
    assert.deepEqual(await rows(), rowsOf(1, 2, 3));
    for (const value of [4, 5]) await probe.store(7, value);
    await until('it has the new events', async () => (await rows()).length === 5);
    assert.deepEqual(await rows(), rowsOf(1, 2, 3, 4, 5));
    assert.doesNotMatch(ponder.stdout + ponder.stderr, /ERROR/);
  });
});
