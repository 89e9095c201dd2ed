/** Runs docs/guides/tools.md: each listing that names a file is written, and each shell listing is run. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Contract, getCreate2Address, JsonRpcProvider, keccak256 } from 'ethers';
import { dataSlice, encodeBytes32String, parseEther } from 'ethers';
import { STAKING_ADDRESS, stakingAbi } from '../../src/index.js';
import { CREATE2_DEPLOYER_ADDRESS } from '../../src/system/addresses.js';
import { scratchFolder } from '../support/devnet.js';
import { foundryBinary, startAnvil } from '../support/foundry.js';
import { OFFLINE_HARDHAT } from '../support/offline-hardhat.js';
import { mined, provider, proxy } from './network.js';

const ROOT = join(import.meta.dirname, '../..');
const GUIDE = readFileSync(join(ROOT, 'docs/guides/tools.md'), 'utf8');

describe('the guide to tools', () => {
  const listings = [...GUIDE.matchAll(/^```(\w+)\n(.*?)^```/gms)];
  const [setUp, ...commands] = listings
    .filter(([, kind]) => kind === 'sh')
    .map(([, , text]) => text);
  const unrun = new Set(commands);
  let project;

  // The project has only `dexon` of its own, and finds all other packages in the folder above it.
  before(() => {
    const above = scratchFolder();
    project = join(above, 'project');
    mkdirSync(join(project, 'node_modules'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(above, 'node_modules'));
    symlinkSync(ROOT, join(project, 'node_modules/dexon'));
    writeFileSync(join(project, 'package.json'), '{ "name": "project" }');
    writeFileSync(join(project, 'offline.config.cjs'), OFFLINE_HARDHAT);
    for (const [, kind, text] of listings.filter(([, kind]) => kind !== 'sh')) {
      const path = join(project, /^(?:\/\/|#) (\S+)\n/.exec(text)?.[1] ?? assert.fail(kind));
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text.replaceAll('http://127.0.0.1:8545', proxy.url));
    }
  });

  async function shell(script: string): Promise<string> {
    const binaries = (['forge', 'cast'] as const).map((tool) => dirname(foundryBinary(tool)));
    const env = {
      ...process.env,
      PATH: [...binaries, process.env.PATH].join(delimiter),
      npm_config_offline: 'true',
      FOUNDRY_OFFLINE: 'true',
      FOUNDRY_SOLC: join(import.meta.dirname, 'solc.js'),
      HARDHAT_CONFIG: 'offline.config.cjs',
      HARDHAT_IGNITION_CONFIRM_DEPLOYMENT: 'false',
    };
    const flags = ['-eo', 'pipefail', '-c', setUp + script];
    const running = promisify(execFile)('bash', flags, { cwd: project, env, timeout: 170_000 });
    return (await running.catch(({ stdout, stderr }) => assert.fail(stdout + stderr))).stdout;
  }

  function run(word: string): Promise<string> {
    const command = commands.find((text) => text.includes(word))!;
    unrun.delete(command);
    return shell(command);
  }

  const readJson = (path) => JSON.parse(readFileSync(join(project, path), 'utf8'));
  const idOf = (address) =>
    new Contract(address, ['function id() view returns (uint)'], provider).id();

  it('sends with ethers', async () => assert.equal(await run('ethers-send'), 'status 1\n'));

  it('sends with viem', async () => assert.equal(await run('viem-send'), 'status success\n'));

  it('deploys and calls with Hardhat Ignition', async () => {
    await run('ignition deploy');
    const addresses = readJson('ignition/deployments/chain-23737/deployed_addresses.json');
    assert.ok((await idOf(addresses['Draw#Ticket'])) > 0n);
  });

  it('deploys with forge create, and draws with cast', async () => {
    assert.match(await run('forge create'), /status +1 \(success\).*\n\d{60,} \[/s);
  });

  it('deploys with a salt from a forge script', async () => {
    await run('forge script');
    const { receipts } = readJson('broadcast/Deploy.s.sol/23737/run-latest.json');
    const { data } = (await provider.getTransaction(receipts[0].transactionHash))!;
    const codeHash = keccak256(dataSlice(data, 32));
    const salt = encodeBytes32String('first');
    assert.ok((await idOf(getCreate2Address(CREATE2_DEPLOYER_ADDRESS, salt, codeHash))) > 0n);
  });

  it("starts and stops a devnet from a user's test", async () => {
    assert.match(await run('node --test'), /pass 1\n/);
  });

  it('has no command that was not run', () => assert.deepEqual([...unrun], []));

  it('calls Staking in a fork by anvil, which leaves the real chain as it was', async () => {
    const anvil = await startAnvil('--fork-url', proxy.url, '--no-storage-caching');
    const fork = new JsonRpcProvider(anvil.url, undefined, {
      cacheTimeout: -1,
      pollingInterval: 50,
    });
    try {
      const real = new Contract(STAKING_ADDRESS, stakingAbi, provider);
      const forked = new Contract(STAKING_ADDRESS, stakingAbi, await fork.getSigner(0));
      const nodes = await forked.nodeSet();
      assert.deepEqual(nodes, await real.nodeSet());
      const { stake } = await real.getNode(nodes[0]);
      await mined(forked.stake(nodes[0], { value: parseEther('5') }));
      assert.equal((await forked.getNode(nodes[0])).stake, stake + parseEther('5'));
      assert.equal((await real.getNode(nodes[0])).stake, stake);
    } finally {
      fork.destroy();
      await anvil.stop();
    }
  });
});
