import assert from 'node:assert/strict';
import { ContractFactory, getBytes, JsonRpcProvider } from 'ethers';
import { blsKeyArgument, blsSignatureArgument } from '../../../src/index.js';
import { artifactOf } from '../../support/contract-chain.js';
import { blockAt, blockNumber } from '../../support/devnet.js';
import { startAnvil } from '../../support/foundry.js';
import { commandsOf, PATIENCE_MS, ROOT, startNetwork } from './network.js';

describe('the randomness guide', function () {
  this.timeout(PATIENCE_MS);
  let network, anvil, otherChain;
  before(async () => {
    network = await startNetwork();
    anvil = await startAnvil('--hardfork', 'prague');
    otherChain = new JsonRpcProvider(anvil.url, 31337, { cacheTimeout: -1, pollingInterval: 50 });
  });
  after(async () => {
    otherChain?.destroy();
    await Promise.all([anvil?.stop(), network?.stop()]);
  });

  it('deploys and plays the examples', async () => {
    const [example, ...unrun] = commandsOf('docs/guides/randomness.md');
    assert.deepEqual(unrun, []);
    const output = await network.shell(example, ROOT).succeeds();
    const [, asked, rolled] = /roll in block (\d+)\n.* [1-6] and [1-6] in block (\d+)/.exec(output);
    assert.equal(Number(rolled), Number(asked) + 1);
    assert.match(output, /who collected 3.0 DXN/);
  });

  it("lets a contract on anvil check every block's randomness, across hand-overs", async () => {
    const { url } = network;
    await network.untilEpoch('two epochs have ended', ({ epoch }) => Number(epoch) >= 2);
    await blockAt(url, (await blockNumber(url)) + 1);
    const keyOf = async (epoch) => blsKeyArgument((await network.epoch(epoch)).groupPublicKey);
    const { abi, bytecode } = artifactOf('SealVerifier');
    const factory = new ContractFactory(abi, bytecode, await otherChain.getSigner());
    const verifier = await factory.deploy((await blockAt(url, 0)).hash, 0, await keyOf(0));
    await verifier.waitForDeployment();

    for (const { number, epoch, timestampMs, seal } of await network.deliveries()) {
      const inputs = [seal.message, blsSignatureArgument(seal.signature)];
      const { hash: anchor } = await blockAt(url, Math.max(0, number - 3));
      const { mixHash } = await blockAt(url, Number(number));
      const expected = [BigInt(number), BigInt(epoch), BigInt(timestampMs), anchor, mixHash];
      assert.deepEqual((await verifier.verify(...inputs)).toArray(), expected);
      if (getBytes(seal.message).length > 129) {
        await (await verifier.handOver(...inputs, await keyOf(Number(epoch) + 1))).wait();
      }
    }
    assert((await verifier.latestEpoch()) >= 2n);
  });
});
