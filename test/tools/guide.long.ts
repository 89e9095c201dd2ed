import assert from 'node:assert/strict';
import { Contract, getCreate2Address, JsonRpcProvider, keccak256 } from 'ethers';
import { dataSlice, encodeBytes32String, parseEther, toBeHex } from 'ethers';
import { STAKING_ADDRESS, stakingAbi } from '../../src/index.js';
import { CREATE2_DEPLOYER_ADDRESS } from '../../src/system/addresses.js';
import { startAnvil } from '../support/foundry.js';
import { OFFLINE_HARDHAT } from '../support/offline-hardhat.js';
import { P256_ADDRESS } from '../support/passkey.js';
import { Guide } from './guide.js';
import { call, mined, provider, proxy } from './network.js';

describe('the guide to tools', () => {
  let guide: Guide;

  before(() => {
    guide = new Guide('tools.md');
    guide.link('node_modules/dexon', '.');
    guide.link('ethers5/node_modules/ethers', 'node_modules/ethers5');
    guide.write('offline.config.cjs', OFFLINE_HARDHAT);
  });

  const run = (words) => guide.run(words);
  const readJson = (path) => guide.readJson(path);
  const idOf = (address) =>
    new Contract(address, ['function id() view returns (uint)'], provider).id();

  it('sends with ethers', async () => assert.equal(await run('ethers-send'), 'status 1\n'));

  it('hears an event with ethers 5', async () => {
    assert.match(await run('ethers5'), /^heard of request \d+\n$/);
  });

  it('sends with viem', async () => assert.equal(await run('viem-send'), 'status success\n'));

  it('deploys and calls with Hardhat Ignition, given only a URL', async () => {
    await run('ignition deploy');
    const addresses = readJson('ignition/deployments/chain-23737/deployed_addresses.json');
    assert.ok((await idOf(addresses['Draw#Ticket'])) > 0n);
  });

  it('deploys with forge create, and draws with cast from an unlocked account', async () => {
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

  it('has no command that was not run', () => assert.deepEqual([...guide.commands], []));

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
      assert.ok(await fork.send('evm_snapshot', []));
      await assert.rejects(call('evm_snapshot'), { code: -32601, message: /anvil --fork-url/ });
    } finally {
      fork.destroy();
      await anvil.stop();
    }
  });
});

describe('the guide to smart accounts', () => {
  it('sends a user operation that a passkey signed, which the precompile verifies', async () => {
    const guide = new Guide('smart-accounts.md');
    guide.link('node_modules/@openzeppelin', 'node_modules/@openzeppelin');
    await guide.run('forge build');
    const [, hash] =
      /^succeeded true in (\w+)\n$/.exec(await guide.run('send-operation')) ?? assert.fail();
    assert.deepEqual([...guide.commands], []);
    assert.equal(await provider.getBalance(toBeHex(0xbeef, 20)), parseEther('1'));
    const options = { tracer: 'flatCallTracer', tracerConfig: { includePrecompiles: true } };
    const calls = await call('debug_traceTransaction', hash, options);
    const verifications = calls.filter(({ action }) => action.to === P256_ADDRESS);
    assert.deepEqual(
      verifications.map(({ result }) => Number(result.output)),
      [1],
    );
  });
});
