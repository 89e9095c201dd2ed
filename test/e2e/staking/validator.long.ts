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

  const hashesIn = (output) => [...output.matchAll(/^Transaction (\w+)/gm)].map(([, hash]) => hash);

  /** A devnet account that runs the guide's commands after the block that sets its key. */
  async function holder(account, keyBlock) {
    const { provider } = network;
    const { address } = network.wallet(account);
    const before = await provider.getBalance(address);
    let printed = '';
    return {
      address,
      async runs(block) {
        const output = await network.shell(keyBlock + block).succeeds();
        printed += `${output}\n`;
        return output;
      },
      isRefused: (block, reason) => network.shell(keyBlock + block).fails(reason),
      async hasAllBack() {
        let fees = 0n;
        for (const hash of hashesIn(printed))
          fees += (await provider.getTransactionReceipt(hash)).fee;
        const rewards = [...printed.matchAll(/([\d.]+) DXN of rewards to 0x/g)]
          .map(([, amount]) => parseEther(amount))
          .reduce((sum, amount) => sum + amount);
        assert(rewards > fees);
        assert.equal(await provider.getBalance(address), before + rewards - fees);
      },
    };
  }

  /** To 2,000 DXN, which is more than the guide stakes. */
  async function raiseSeatPrice() {
    const { staking } = network;
    const topUps = [...(await staking.activeNodes())].map(async (node, index) => {
      const overrides = { value: parseEther('3000'), gasLimit: 1_000_000 };
      await (await staking.connect(network.wallet(index)).stake(node, overrides)).wait();
    });
    await Promise.all(topUps);
    await until(
      'the price rises',
      async () => (await staking.seatPrice()) === parseEther('2000'),
      PATIENCE_MS,
    );
  }

  it("has each of the README's staking commands", () => {
    const linesOf = (page) => commandsOf(page).flatMap((block) => block.trim().split('\n'));
    const staking = linesOf('README.md').filter((line) => /my-node|DEXON_PRIVATE_KEY/.test(line));
    assert(staking.length >= 5);
    for (const line of staking) assert(linesOf('docs/guides/staking.md').includes(line), line);
  });

  it('takes a node from waiting, by a delegation, to leading blocks, and all coins back', async () => {
    const blocks = commandsOf('docs/guides/staking.md');
    const [init, start, key, stake, profile, status, claim, unstake, withdraw] = blocks;
    const [delegatorKey, delegate, collect, undelegate, withdrawDelegation, ...unrun] =
      blocks.slice(9);
    assert.deepEqual(unrun, []);
    const { devnet, provider, staking, newcomerUrl, url } = network;
    const owner = await holder(9, key);
    const delegator = await holder(8, delegatorKey);
    const pids = devnet.validators.map(({ pid }) => pid);

    await network.shell(init).succeeds();
    network.shell(start);
    await raiseSeatPrice();
    const { address: node } = await until('it serves', () => rpc(newcomerUrl, 'dexon_nodeInfo'));
    await blockAt(newcomerUrl, await blockNumber(url));

    assert.match(
      await owner.runs(stake),
      /has a stake of 1000 DXN\.\nIt is waiting, and needs 1000 DXN more/,
    );
    const registeredIn = await staking.epoch();
    assert.match(await owner.runs(profile), /The commission is now 5%/);
    const { nodes } = await network.untilEpoch(
      'two epochs pass',
      ({ epoch }) => BigInt(epoch) >= registeredIn + 2n,
    );
    assert(!nodes.includes(node));

    const delegated = await delegator.runs(delegate);
    assert.match(delegated, /waiting with enough backing; .* can be elected for epoch \d+/);
    const { blockNumber: firstBlock } = await provider.getTransactionReceipt(
      hashesIn(delegated)[0],
    );
    const delegatedIn = Number(await staking.epoch({ blockTag: firstBlock }));
    await network.untilEpoch('two more pass', ({ epoch }) => Number(epoch) >= delegatedIn + 2);
    assert(!(await network.epoch(delegatedIn + 1)).crsSet.includes(node));
    assert((await network.epoch(delegatedIn + 2)).crsSet.includes(node));
    const hasLed = async () =>
      (await network.deliveries(firstBlock)).some(({ blocks }) =>
        blocks.some(({ proposer }) => proposer === node),
      );
    await until('it leads a block', hasLed, PATIENCE_MS);
    const hasEarned = async () =>
      (await staking.delegationOf(node, delegator.address)).rewards > 0n;
    await until('its delegator earns', hasEarned, PATIENCE_MS);

    const shown = await network.shell(status).succeeds();
    for (const line of [
      /^Name +My node$/m,
      /^Status +in the validator set$/m,
      /^Backing +2000 DXN \(the seat price is 2000 DXN; it must keep 2000 DXN\)$/m,
      /^Commission +5%$/m,
      /^Yearly rate +[\d,.]+% for a delegator/m,
      /^Uptime +answered [1-9]\d* of its last \d+ roll calls/m,
      /^Unbonding +10 seconds after the last duty/m,
    ]) {
      assert.match(shown, line);
    }
    assert.match(
      await delegator.runs(collect),
      /^Delegated +1000 DXN, with [\d.]+ DXN of rewards/m,
    );
    await owner.runs(claim);
    await owner.isRefused(withdraw, /nothing is unstaked; run dexon unstake/);
    await network.dexon(7, `claim --node ${node}`).fails(/has delegated nothing to node/);

    const [, promised] = /locked until epoch (\d+)/.exec(await delegator.runs(undelegate));
    await delegator.isRefused(withdrawDelegation, /locked until epoch \d+, in about \d+ seconds/);
    await network.untilEpoch('it has lost its seat', ({ nodes }) => !nodes.includes(node));
    await owner.runs(unstake);
    await until(
      'the date given comes',
      async () => (await staking.epoch()) >= BigInt(promised),
      PATIENCE_MS,
    );
    await delegator.runs(withdrawDelegation);
    const isFree = async () => (await staking.epoch()) >= (await staking.unlockEpoch(node));
    await until("the owner's unbonding ends", isFree, PATIENCE_MS);
    await owner.runs(withdraw);
    for (const each of [owner, delegator]) await each.hasAllBack();

    assert.deepEqual(
      devnet.validators.map(({ pid }) => pid),
      pids,
    );
    const head = await blockAt(url, await blockNumber(url));
    assert.equal((await blockAt(newcomerUrl, Number(head.number))).hash, head.hash);
  });
});
