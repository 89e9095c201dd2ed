import assert from 'node:assert/strict';
import { parseEther } from 'ethers';
import { blockAt, blockNumber, rpc } from '../../support/devnet.js';
import { until } from '../../support/wait.js';
import { commandsOf, PATIENCE_MS, startNetwork } from './network.js';

describe('the staking guide', function () {
  this.timeout(3 * PATIENCE_MS);
  let network;
  before(async () => (network = await startNetwork()));
  after(() => network?.stop());

  it("has each of the README's staking commands", () => {
    const linesOf = (page) => commandsOf(page).flatMap((block) => block.trim().split('\n'));
    const staking = linesOf('README.md').filter((line) => /my-node|DEXON_PRIVATE_KEY/.test(line));
    assert(staking.length >= 5);
    for (const line of staking) assert(linesOf('docs/guides/staking.md').includes(line), line);
  });

  it('takes a new node through election and rewards, and its deposit back', async () => {
    const [init, start, key, stake, status, claim, unstake, withdraw, ...unrun] =
      commandsOf('docs/guides/staking.md');
    assert.deepEqual(unrun, []);
    const { devnet, provider, staking, newcomerUrl, url } = network;
    const asOwner = (command) => network.shell(key + command);
    const owner = network.wallet(9).address;
    const pids = devnet.validators.map(({ pid }) => pid);
    const balanceBefore = await provider.getBalance(owner);

    await network.shell(init).succeeds();
    network.shell(start);
    const { address: node } = await until('it serves', () => rpc(newcomerUrl, 'dexon_nodeInfo'));
    await blockAt(newcomerUrl, await blockNumber(url));

    const outputs = [await asOwner(stake).succeeds()];
    assert.match(outputs[0], /has a stake of 1000 DXN\.\n.* can be elected for epoch \d+/);
    const firstBlock = await blockNumber(url);
    await network.untilEpoch('it is elected', ({ crsSet, notarySets }) =>
      [crsSet, ...notarySets].every((set) => set.includes(node)),
    );
    const hasLed = async () =>
      (await network.deliveries(firstBlock)).some(({ blocks }) =>
        blocks.some(({ proposer }) => proposer === node),
      );
    await until('it leads a block', hasLed, PATIENCE_MS);
    await until('it earns', async () => (await staking.getNode(node)).rewards > 0n, PATIENCE_MS);
    assert.match(await network.shell(status).succeeds(), /^Status +in the node set$/m);
    outputs.push(await asOwner(claim).succeeds());

    await asOwner(withdraw).fails(/nothing is unstaked; run dexon unstake first/);
    outputs.push(await asOwner(unstake).succeeds());
    await asOwner(withdraw).fails(/locked until epoch \d+, in about \d+ seconds/);
    await network.untilEpoch('it has left', ({ nodes }) => !nodes.includes(node));
    const isFree = async () => (await staking.epoch()) >= (await staking.unlockEpoch(node));
    await until('the lock-up ends', isFree, PATIENCE_MS);
    outputs.push(await asOwner(withdraw).succeeds());

    let fees = 0n;
    for (const output of outputs) {
      fees += (await provider.getTransactionReceipt(/^Transaction (\w+)/.exec(output)[1])).fee;
    }
    const rewards = [...outputs.join('').matchAll(/([\d.]+) DXN of rewards/g)]
      .map(([, amount]) => parseEther(amount))
      .reduce((sum, amount) => sum + amount);
    assert(rewards > fees);
    assert.equal(await provider.getBalance(owner), balanceBefore + rewards - fees);

    assert.deepEqual(
      devnet.validators.map(({ pid }) => pid),
      pids,
    );
    const head = await blockAt(url, await blockNumber(url));
    assert.equal((await blockAt(newcomerUrl, Number(head.number))).hash, head.hash);
  });
});
