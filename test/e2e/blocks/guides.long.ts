/** Runs the listings of the guides to testing with randomness and to Chainlink VRF. */
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { JsonRpcProvider, solidityPackedKeccak256 as hashOf } from 'ethers';
import { Contract, ContractFactory, id } from 'ethers';
import { toHex } from '../../../src/encoding/hex.js';
import { DEVNET_VRF_COORDINATOR_ADDRESS } from '../../../src/index.js';
import { installRandomness } from '../../../src/testing.js';
import { BEHAVIOUR, probe, SIGNERS } from '../../support/callback-chain.js';
import { Program } from '../../support/cli.js';
import { artifactOf, RANDOMNESS } from '../../support/contract-chain.js';
import { rpc, scratchFolder } from '../../support/devnet.js';
import { foundryBinary, startAnvil } from '../../support/foundry.js';
import { OFFLINE_HARDHAT } from '../../support/offline-hardhat.js';
import { ETHER } from '../../support/signer.js';
import { compileSolidity } from '../../support/solidity.js';
import { commandsOf } from '../staking/network.js';

const ROOT = join(import.meta.dirname, '../../..');
const PAGE = 'docs/guides/testing-randomness.md';

function shell(script, cwd, env = {}) {
  const binaries = (['forge', 'cast'] as const).map((tool) => dirname(foundryBinary(tool)));
  const PATH = [...binaries, process.env.PATH].join(delimiter);
  return new Program('sh', ['-ec', script], { cwd, env: { PATH, ...env } }).succeeds();
}

describe('the guide to testing with randomness', function () {
  this.timeout(240_000);
  const [forge, hardhat, ...unrun] = commandsOf(PAGE);
  let project;

  // The project has only `dexon` of its own, and finds all other packages in the folder above it.
  before(() => {
    assert.deepEqual(unrun, []);
    const above = scratchFolder();
    project = join(above, 'project');
    const installed = join(project, 'node_modules/dexon');
    cpSync(join(ROOT, 'contracts'), join(installed, 'contracts'), { recursive: true });
    cpSync(join(ROOT, 'package.json'), join(installed, 'package.json'));
    symlinkSync(join(ROOT, 'dist'), join(installed, 'dist'));
    symlinkSync(join(ROOT, 'node_modules'), join(above, 'node_modules'));
    writeFileSync(join(project, 'package.json'), '{ "name": "project" }');
    const listings = readFileSync(join(ROOT, PAGE), 'utf8').matchAll(
      /^```\w+\n((?:\/\/|#) (\S+)\n.*?)^```/gms,
    );
    for (const [, text, name] of listings) {
      mkdirSync(dirname(join(project, name)), { recursive: true });
      writeFileSync(join(project, name), text);
    }
  });

  it('passes in Foundry', async () => {
    const env = { FOUNDRY_OFFLINE: 'true', FOUNDRY_SOLC: join(ROOT, 'test/tools/solc.js') };
    assert.match(await shell(forge, project, env), /1 passed; 0 failed/);
  });

  it('passes in Hardhat', async () => {
    writeFileSync(join(project, 'offline.config.cjs'), OFFLINE_HARDHAT);
    const env = { HARDHAT_CONFIG: 'offline.config.cjs', npm_config_offline: 'true' };
    assert.match(await shell(hardhat, project, env), /1 passing/);
  });
});

describe('the test helper on anvil', function () {
  this.timeout(120_000);
  let anvil, provider, randomness;
  before(async () => {
    anvil = await startAnvil();
    provider = new JsonRpcProvider(anvil.url, 31337, { cacheTimeout: -1, pollingInterval: 20 });
    randomness = await installRandomness({
      request: ({ method, params }) => rpc(anvil.url, method, ...params),
    });
  });
  after(() => {
    provider?.destroy();
    return anvil?.stop();
  });

  async function deploy({ abi, bytecode }, ...inputs) {
    const factory = new ContractFactory(abi, bytecode, await provider.getSigner());
    return (await factory.deploy(...inputs)).waitForDeployment();
  }

  it('answers each request once, in any order, and reports a callback that fails', async () => {
    const system = new Contract(RANDOMNESS.address, RANDOMNESS.abi, await provider.getSigner());
    const requester = await deploy(probe('Requester'));
    await (await system.request()).wait();
    for (const name of ['requestAgain', 'burnGas', 'report']) {
      await (await requester.request(1, 500_000, BEHAVIOUR[name], { value: ETHER })).wait();
    }
    await provider.send('anvil_setBalance', [requester.target, '0xffffffffffffffff']);
    assert.equal((await randomness.fulfill(4, 0)).succeeded, true);
    const [called] = await requester.queryFilter('Called');
    assert.deepEqual([BigInt(called.args.result), called.args.gas > 499_000n], [0n, true]);
    await assert.rejects(randomness.fulfill(4, 1), /Request 4 already has a result/);
    await assert.rejects(randomness.fulfill(5, 1), /There is no request 5/);

    assert.equal((await randomness.fulfillAll(id('seed'))).succeeded, false);
    assert.equal(await system.result(1), hashOf(['uint256', 'bytes32'], [1, id('seed')]));
    assert.deepEqual(
      [await randomness.lastId(), await system.ready(5), await system.queueLength()],
      [5n, false, 1n],
    );
    assert((await system.creditOf(requester)) > (29n * ETHER) / 10n);
  });

  it("serves a Chainlink consumer, set up by that guide's commands", async () => {
    const { Subscriber } = compileSolidity(
      new URL('../../contracts/VrfConsumers.sol', import.meta.url),
    );
    const consumer = await deploy(Subscriber, DEVNET_VRF_COORDINATOR_ADDRESS);
    const [commands] = commandsOf('docs/guides/chainlink-vrf.md');
    const env = { PRIVATE_KEY: toHex(SIGNERS[1].secretKey), CONSUMER: consumer.target };
    await shell(commands.replace('http://127.0.0.1:8545', anvil.url), scratchFolder(), env);

    await (await consumer.draw(1, 100_000, 1)).wait();
    assert((await randomness.fulfill(await randomness.lastId(), 7)).succeeded);
    const [got] = await consumer.queryFilter('Got');
    assert.equal(got.args.digest, hashOf(['bytes32'], [hashOf(['uint256', 'uint256'], [7, 0])]));
    const { abi } = artifactOf('vrf/VRFCoordinator');
    const coordinator = new Contract(
      DEVNET_VRF_COORDINATOR_ADDRESS,
      abi,
      await provider.getSigner(1),
    );
    await (await coordinator.cancelSubscription(1, SIGNERS[2].address)).wait();
  });

  it('waits for a block that comes late, and says so if none comes', async () => {
    await provider.send('evm_setIntervalMining', [1]);
    assert((await randomness.fulfillAll(1)).succeeded);
    await provider.send('evm_setIntervalMining', [0]);
    await assert.rejects(randomness.fulfillAll(2), /was not mined: turn automatic mining on/);
  });
});
