/** A network of the first release goes to this release and to protocol version 2, under load. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Contract, JsonRpcProvider, toQuantity } from 'ethers';
import { peerPortOf } from '../../../src/config/settings.js';
import { devnetAccounts } from '../../../src/genesis/devnet-accounts.js';
import { GOVERNANCE_ADDRESS, RANDOMNESS_ADDRESS } from '../../../src/system/addresses.js';
import { STAKING_ADDRESS } from '../../../src/system/addresses.js';
import released from '../../../contracts/released/1.json' with { type: 'json' };
import { BIN_PATH, killPrograms, Program } from '../../support/cli.js';
import {
  blockAt,
  blockNumber,
  freePorts,
  NodeProcess,
  rpc,
  scratchFolder,
} from '../../support/devnet.js';
import { Load, PATIENCE_MS } from '../../support/load.js';
import { epochAfter } from '../../support/loaded-devnet.js';
import { runsOsaka } from '../../support/osaka.js';
import { buildRelease, FIRST_RELEASE } from '../../support/release.js';
import { fundSenders, receiptsOf, sendAll } from '../../support/senders.js';
import { ETHER } from '../../support/signer.js';
import { until } from '../../support/wait.js';

const FOUNDERS = [0, 1, 2, 3];
/** Devnet accounts. The first owns a node that stakes before the upgrade, the second one after. */
const [EARLY_STAKER, LATE_STAKER] = [8, 9];

/** A later release may add fields to an answer, but it must keep those that were there. */
function assertStands(now, then, path: string) {
  if (typeof then !== 'object' || then === null) return assert.equal(now, then, path);
  if (Array.isArray(then)) assert.equal(now.length, then.length, path);
  for (const [key, value] of Object.entries(then)) assertStands(now[key], value, `${path}.${key}`);
}

describe('upgrading a live network of the first release', function () {
  this.timeout(0);
  this.bail(true);
  const log: string[] = [];
  const nodes: NodeProcess[] = [];
  const exits = new Map<NodeProcess, string>();
  let cwd, port, url, oldBin, provider, staking, governance, randomness;
  let validators, leftBehind, load, sender, gap, waiting, questions, answers, firstNewBlock;

  function run(bin: string, line: string, account?: number) {
    const env = { DEXON_PRIVATE_KEY: devnetAccounts()[account]?.privateKey ?? '' };
    return new Program(process.execPath, [bin, ...line.split(' ')], { cwd, env }).succeeds();
  }

  const asOwner = (bin: string, account: number, line: string) =>
    run(bin, `${line} --rpc ${url}`, account);
  const asFounder = (bin: string, index: number, line: string) =>
    asOwner(bin, index, `${line} --datadir net/node-${index}`);

  function nodeIn(folder: string) {
    const node = new NodeProcess(join(cwd, folder), {
      onLine: (line) => log.push(`${folder} ${line}`),
      onExit: (reason) => exits.set(node, reason),
    });
    nodes.push(node);
    return node;
  }

  async function initNode(bin: string, folder: string) {
    const own = await freePorts(2);
    const peer = `--peer /ip4/127.0.0.1/tcp/${peerPortOf(port)}`;
    const ports = `--port ${own} --peer-host 127.0.0.1 --peer-port ${own + 1}`;
    await run(bin, `init --datadir ${folder} --genesis net/genesis.json ${peer} ${ports}`);
    return nodeIn(folder);
  }

  const addressOf = async (node) => (await rpc(node.rpcUrl, 'dexon_nodeInfo')).address;
  const ask = (nodeUrl: string) => Promise.all(questions.map((call) => rpc(nodeUrl, ...call)));

  async function assertOnChain(node) {
    const number = await blockNumber(url);
    await until(
      'it catches up',
      async () => (await blockNumber(node.rpcUrl)) >= number,
      PATIENCE_MS,
    );
    assert.equal((await blockAt(node.rpcUrl, number)).hash, (await blockAt(url, number)).hash);
  }

  before(async () => {
    oldBin = buildRelease(FIRST_RELEASE);
    cwd = scratchFolder();
    port = await freePorts(FOUNDERS.length);
    await run(oldBin, `devnet --datadir net --port ${port} --epoch-seconds 5 --init-only`);
    validators = FOUNDERS.map((index) => nodeIn(`net/node-${index}`));
    await Promise.all(validators.map((validator) => validator.start(oldBin)));
    url = validators[0].rpcUrl;
    // The contracts are read as a program of the first release would read them.
    provider = new JsonRpcProvider(url, 23737, { staticNetwork: true, cacheTimeout: -1 });
    staking = new Contract(STAKING_ADDRESS, released.staking.abi, provider);
    governance = new Contract(GOVERNANCE_ADDRESS, released.governance.abi, provider);
    randomness = new Contract(RANDOMNESS_ADDRESS, released.randomness.abi, provider);
  });

  afterEach(function () {
    if (this.currentTest.state === 'failed') console.error(log.slice(-60).join('\n'));
  });

  after(async () => {
    await load?.stop();
    provider?.destroy();
    await Promise.all([killPrograms(), ...nodes.map((node) => node.stop())]);
  });

  it('takes deposits, an unstake, a proposal, a request and a transaction that must wait', async () => {
    [sender] = await fundSenders(url, 1);
    const data = randomness.interface.encodeFunctionData('request');
    const [request] = await sendAll(url, [
      sender.next({ to: RANDOMNESS_ADDRESS, data, gas: 200_000 }),
    ]);
    [gap, waiting] = [sender.next({}), sender.next({ value: 1n })];
    await rpc(url, 'eth_sendRawTransaction', waiting.hex);

    leftBehind = await initNode(oldBin, 'left-behind');
    await initNode(oldBin, 'early');
    await Promise.all([
      leftBehind.start(oldBin),
      asFounder(oldBin, 1, 'stake --amount 500').then(() =>
        asFounder(oldBin, 1, 'unstake --amount 200'),
      ),
      asFounder(oldBin, 2, 'propose --chains 3'),
      asOwner(oldBin, EARLY_STAKER, 'stake --datadir early --amount 1000'),
    ]);

    const head = toQuantity(await blockNumber(url));
    const result = randomness.interface.encodeFunctionData('result', [1]);
    questions = [
      ['eth_getBlockByNumber', '0x0', true],
      ['eth_getBlockByNumber', request.blockNumber, true],
      ['eth_getTransactionReceipt', request.transactionHash],
      ['eth_getLogs', { fromBlock: '0x0', toBlock: head }],
      ['eth_call', { to: RANDOMNESS_ADDRESS, data: result }, 'latest'],
      ['dexon_getDelivery', request.blockNumber],
      ['dexon_getEpoch', '0x0'],
    ];
    // An epoch's record is complete only once the epoch has ended.
    await epochAfter(url, 0);
    answers = await ask(url);
    load = await Load.start({ rpcUrl: url, validators }, 20);
    await load.progress();
  });

  it('runs old and new validators together across epochs, replacing one at a time', async () => {
    for (const [index, validator] of validators.entries()) {
      await validator.stop();
      await validator.start();
      await load.progress();
      // With two of each, no quorum forms without both releases.
      if (index === 1) await epochAfter(url).then(() => epochAfter(url));
      await assertOnChain(validator);
    }
    await assertOnChain(leftBehind);
    assert.equal(await runsOsaka(url), false);
    assert.deepEqual(
      log.filter((line) => /dropped a peer/.test(line)),
      [],
    );
  });

  it('starts version 2 at the epoch that the vote names', async () => {
    await asFounder(BIN_PATH, 0, 'propose --protocol-version 2');
    const id = await governance.proposalCount();
    for (const index of FOUNDERS.slice(1)) {
      if (!(await governance.getProposal(id)).approved)
        await asFounder(BIN_PATH, index, `vote --proposal ${id}`);
    }
    const [{ args }] = await governance.queryFilter(governance.filters.Approved(id), 0);
    const epoch = Number(args.effectiveEpoch);
    await epochAfter(url, epoch - 1);
    await load.progress();
    firstNewBlock = await blockNumber(url);
    while (
      Number((await rpc(url, 'dexon_getDelivery', toQuantity(firstNewBlock - 1))).epoch) >= epoch
    ) {
      firstNewBlock--;
    }
    assert.equal(await runsOsaka(url, toQuantity(firstNewBlock - 1)), false);
    assert.equal(await runsOsaka(url, toQuantity(firstNewBlock)), true);
  });

  it('stops a node that was left behind, which goes on once it is upgraded', async () => {
    assert.match(
      await until('it stops', () => exits.get(leftBehind)),
      /protocol version 2.*Upgrade dexon/,
    );
    await leftBehind.start();
    await assertOnChain(leftBehind);
    await leftBehind.stop();
  });

  it('gives the old answers', async () => {
    assertStands(await ask(url), answers, 'answers');
  });

  it('has lost no deposit, proposal or waiting transaction', async () => {
    const { stake, unstaked } = await staking.getNode(await addressOf(validators[1]));
    assert.deepEqual([stake, unstaked], [1300n * ETHER, 200n * ETHER]);

    await Promise.all([0, 3].map((index) => asFounder(oldBin, index, 'vote --proposal 1')));
    assert.equal((await governance.getProposal(1)).approved, true);

    await rpc(url, 'eth_sendRawTransaction', gap.hex);
    await receiptsOf(url, [waiting]);
  });

  it("still serves the first release's verify, stake, unstake and withdraw", async () => {
    for (const block of [firstNewBlock - 1, firstNewBlock, await blockNumber(url)]) {
      await run(oldBin, `verify --genesis net/genesis.json --rpc ${url} --block ${block}`);
    }
    await initNode(oldBin, 'late');
    await asOwner(oldBin, LATE_STAKER, 'stake --datadir late --amount 1000');
    const stakers = [
      [EARLY_STAKER, 'early', '1000'],
      [LATE_STAKER, 'late', '1000'],
    ];
    await Promise.all(
      stakers.map(([owner, folder]) => asOwner(oldBin, owner, `unstake --datadir ${folder}`)),
    );
    for (const [owner, folder, amount] of [[1, 'net/node-1', '200'], ...stakers]) {
      const [, node] = /Node +(\w+)/.exec(
        await asOwner(oldBin, owner, `stake-status --datadir ${folder}`),
      );
      const from = devnetAccounts()[owner].address;
      const isUnlocked = () => staking.withdraw.staticCall(node, { from });
      await until('the deposit unlocks', isUnlocked, PATIENCE_MS);
      const paid = await asOwner(oldBin, owner, `withdraw --datadir ${folder}`);
      assert.match(paid, new RegExp(`Paid ${amount} DXN of deposit`));
    }
  });

  it('has run every transaction of the load once, and a new node replays it all from genesis', async () => {
    await load.verify();
    const newcomer = await initNode(BIN_PATH, 'new');
    await newcomer.start();
    await assertOnChain(newcomer);
    assertStands(await ask(newcomer.rpcUrl), answers, 'answers');
    assert.deepEqual([...exits.keys()], [leftBehind]);
  });
});
