import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { blockAt, blockNumber, rpc } from '../../support/devnet.js';
import { until } from '../../support/wait.js';
import { commandsOf, PATIENCE_MS, startNetwork } from './network.js';

const RECIPIENT = `0x${'5e'.repeat(20)}`;
const MAX_TRANSFERS = 5000;
const TRANSFER_INTERVAL_MS = 100;

/** One wei each, to each validator in turn, without waiting for receipts. */
function startTransfers({ wallet, devnet }) {
  const sender = wallet(12);
  const fields = {
    chainId: 23737,
    to: RECIPIENT,
    value: 1,
    gasLimit: 21_000,
    gasPrice: 10n ** 10n,
  };
  const hashes = [];
  let stopping = false;
  const sending = (async () => {
    for (let nonce = 0; !stopping && nonce < MAX_TRANSFERS; nonce++) {
      const raw = await sender.signTransaction({ ...fields, nonce });
      hashes.push(await rpc(devnet.validators[nonce % 4].rpcUrl, 'eth_sendRawTransaction', raw));
      await sleep(TRANSFER_INTERVAL_MS);
    }
    return hashes;
  })();
  return () => {
    stopping = true;
    return sending;
  };
}

describe('the governance guide', function () {
  this.timeout(3 * PATIENCE_MS);
  let network, stopTransfers;
  before(async () => (network = await startNetwork()));
  after(async () => {
    await stopTransfers?.().catch(() => undefined);
    await network?.stop();
  });

  async function untilRunning(chains) {
    const { epoch } = await network.untilEpoch(
      `there are ${chains} chains`,
      (latest) => Number(latest.chains) === chains,
    );
    await blockAt(network.url, (await blockNumber(network.url)) + 10);
    return Number(epoch);
  }

  it('takes the chains from 4 to 6 to 2, under transfers that each run once', async () => {
    const [propose, vote, ...unrun] = commandsOf('docs/guides/governance.md');
    assert.deepEqual(unrun, []);
    const { dexon, devnet, provider, url } = network;
    const as = (index, line) => dexon(index, `${line} --datadir .devnet/node-${index}`);
    stopTransfers = startTransfers(network);

    const proposed = await network.shell(propose).succeeds();
    assert.match(proposed, /Proposal 1 has 1 of the 3 votes.*\n +chains: 4 → 6\n +Committees: /);
    assert.match(proposed, /^ +Voted for by: 0x[0-9a-f]{40}$/m);
    const voted = await network.shell(vote).succeeds();
    const promised = /Proposal 1 has passed, and holds from epoch (\d+)/.exec(voted)[1];
    await untilRunning(6);
    const chainsIn = async (epoch) => Number((await network.epoch(epoch)).chains);
    assert.deepEqual([await chainsIn(promised - 1), await chainsIn(Number(promised))], [4, 6]);

    await as(3, 'propose --chains 2').succeeds();
    await as(3, 'vote --proposal 2').fails(/has voted for proposal 2 already/);
    await Promise.all([0, 1].map((index) => as(index, 'vote --proposal 2').succeeds()));
    await as(0, 'propose --groups 3').fails(/groups must be from 1 to 2/);
    await as(0, 'propose --protocol-version 3').fails(/upgrade dexon and your nodes first/);
    await untilRunning(2);

    const sent = await stopTransfers();
    await until('the last has run', () => provider.getTransactionReceipt(sent.at(-1)));
    assert.equal(await provider.getBalance(RECIPIENT), BigInt(sent.length));
    const deliveries = await network.deliveries();
    const ours = new Set(sent);
    const executed = [];
    const chainCounts = new Set();
    for (const { number, chains } of deliveries) {
      const hashes = (await blockAt(url, Number(number))).transactions.filter((hash) =>
        ours.has(hash),
      );
      executed.push(...hashes);
      if (hashes.length > 0) chainCounts.add(Number(chains));
    }
    assert.deepEqual(executed, sent);
    assert.deepEqual([...chainCounts], [4, 6, 2]);

    const times = deliveries.flatMap(({ blocks }) =>
      blocks.map((block) => Number(block.consensusTimestampMs)),
    );
    assert.deepEqual(
      times,
      times.toSorted((a, b) => a - b),
    );
    const heads = await Promise.all(
      devnet.validators.map(({ rpcUrl }) => blockAt(rpcUrl, deliveries.length)),
    );
    assert.equal(new Set(heads.map(({ hash }) => hash)).size, 1);
  });
});
