/** Installs the package as a user does, and tries the result. It needs the npm registry. */
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { JsonRpcProvider, Wallet } from 'ethers';
import { devnetAccounts } from '../../../src/genesis/devnet-accounts.js';
import { Program } from '../../support/cli.js';
import { freePorts, scratchFolder } from '../../support/devnet.js';
import { until } from '../../support/wait.js';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

export function npm(cwd, ...args) {
  return new Program('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline'], {
    cwd,
  }).succeeds();
}

export async function installInEmptyFolder(source) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  // A package that wants a newer Node would otherwise only print a warning.
  await npm(folder, 'install', '--engine-strict', source);
  return folder;
}

/** A transaction, a call to a system contract, and the explorer with its script. */
export async function smokeTest(cwd, validators, env = {}, bin = 'node_modules/.bin/dexon') {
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
