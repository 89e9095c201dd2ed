/** What a user gets from the packed tarball and from a git URL. It needs the npm registry. */
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { JsonRpcProvider, Wallet } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { killPrograms, Program } from '../support/cli.js';
import { freePorts, scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

function npm(cwd, ...args) {
  return new Program('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline'], {
    cwd,
  }).succeeds();
}

async function installInEmptyFolder(source) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  // A package that wants a newer Node would otherwise only print a warning.
  await npm(folder, 'install', '--engine-strict', source);
  return folder;
}

/** A transaction, a call to a system contract, and the explorer with its script. */
async function smokeTest(cwd, validators, env = {}, bin = 'node_modules/.bin/dexon') {
  const port = await freePorts(validators);
  const url = `http://127.0.0.1:${port}`;
  const dexon = (...args) => new Program(join(cwd, bin), args, { cwd, env });
  const devnet = dexon(
    'devnet',
    '--validators',
    validators,
    '--port',
    port,
    '--datadir',
    scratchFolder(),
  );
  await devnet.prints(/Press Ctrl-C/);

  const provider = new JsonRpcProvider(url, 23737, { staticNetwork: true, cacheTimeout: -1 });
  const wallet = new Wallet(devnetAccounts()[0].privateKey, provider);
  const { hash } = await wallet.sendTransaction({ to: devnetAccounts()[1].address, value: 1n });
  assert.equal((await until('it is final', () => provider.getTransactionReceipt(hash))).status, 1);
  assert.match(await dexon('status', '--rpc', url).succeeds(), /^Staked +yes, 1000 DXN$/m);
  assert.match(await dexon('ceremony', 'template').succeeds(), /"validators"/);

  const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
  const script =
    /<script[^>]* src="([^"]+)"/.exec(page)?.[1] ?? assert.fail(`no explorer: ${page}`);
  assert.match((await fetch(new URL(script, url))).headers.get('content-type'), /javascript/);

  assert.equal(await devnet.interrupt(), 0);
  assert.doesNotMatch(devnet.stderr, /error|stopped|warning/i);
}

describe('installing', function () {
  this.timeout(900_000);
  afterEach(killPrograms);

  describe('from the tarball', () => {
    let folder;
    before(async () => {
      const packed = scratchFolder();
      const name = (await npm(ROOT, 'pack', '--silent', '--pack-destination', packed))
        .trim()
        .split('\n')
        .at(-1);
      folder = await installInEmptyFolder(join(packed, name));
    });

    it('gives a devnet, without the development tools', async () => {
      for (const tool of ['hardhat', 'solc', 'typescript', 'tsx', 'vite']) {
        assert(tool in devDependencies && !existsSync(join(folder, 'node_modules', tool)), tool);
      }
      await smokeTest(folder, 4);
    });

    it('gives a library that starts a devnet', async () => {
      const script = `
        import { startDevnet } from 'dexon';
        import 'dexon/light';
        import 'dexon/testing';
        const devnet = await startDevnet({ validators: 1 });
        console.log((await fetch(devnet.rpcUrl + '/health')).status);
        await devnet.stop();`;
      const args = ['--input-type=module', '--eval', script];
      assert.equal(await new Program(process.execPath, args, { cwd: folder }).succeeds(), '200\n');
    });

    it('gives a devnet on Node 22 too', async () => {
      const node = join(await installInEmptyFolder('node@22'), 'node_modules/.bin/node');
      const env = { PATH: `${dirname(node)}:${process.env.PATH}` };
      assert.match(await new Program('env', ['node', '--version'], { env }).succeeds(), /^v22\./);
      await smokeTest(folder, 4, env);
    });
  });

  it('in a clone, without the development tools, gives a devnet', async () => {
    const clone = scratchFolder();
    await new Program('git', ['clone', '--quiet', ROOT, clone]).succeeds();
    await npm(clone, 'install', '--omit=dev');
    assert(!existsSync(join(clone, 'node_modules/typescript')));
    await smokeTest(clone, 1, {}, 'dist/bundle/dexon.js');
  });

  it('from a git URL gives a devnet of the last commit', async () => {
    await smokeTest(
      await installInEmptyFolder(`git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`),
      1,
    );
  });
});
