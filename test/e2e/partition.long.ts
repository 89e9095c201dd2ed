/**
 * Four validators, each in its own network namespace, joined by a bridge. `npm run test:partition`
 * runs this file in a new namespace too, so nothing here can reach or change the machine's network.
 */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Wallet } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { dexon, killPrograms, Program, BIN_PATH } from '../support/cli.js';
import { blockAt, blockNumber, rpc, scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';

const NODES = [0, 1, 2, 3];
/** Long enough for the nodes to give up on their connections. */
const PARTITION_MS = 30_000;

const ipOf = (node) => `10.77.0.${node + 1}`;
const urlOf = (node) => `http://${ipOf(node)}:8545`;
const heads = (nodes = NODES) => Promise.all(nodes.map((node) => blockNumber(urlOf(node))));

function ip(line, input?) {
  execFileSync('ip', line.split(' '), { input });
}

function buildNetwork() {
  assert.deepEqual(networkInterfaces(), {}, 'run this with "npm run test:partition"');
  mkdirSync('/run/netns', { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', 'none', '/run/netns']);
  ip('link add name hub type bridge');
  ip('address add 10.77.0.254/24 dev hub');
  ip('link set hub up');
  for (const node of NODES) {
    ip(`netns add node${node}`);
    ip(`link add name wire${node} type veth peer name eth0 netns node${node}`);
    ip(`link set wire${node} master hub up`);
    ip(`-n node${node} address add ${ipOf(node)}/24 dev eth0`);
    ip(`-n node${node} link set eth0 up`);
    ip(`-n node${node} link set lo up`);
  }
}

/** Packets between `side` and the rest vanish, with no reset to tell either end. */
function partition(side) {
  for (const node of NODES) {
    const others = NODES.filter((other) => side.includes(other) !== side.includes(node));
    const drop = `ip saddr { ${others.map(ipOf).join(', ')} } drop`;
    const rules = `table ip cut { chain input { type filter hook input priority 0; ${drop}; }; }\n`;
    ip(`netns exec node${node} nft -f -`, rules);
  }
}

function heal() {
  for (const node of NODES) ip(`netns exec node${node} nft delete table ip cut`);
}

async function send(node, account) {
  const wallet = new Wallet(devnetAccounts()[account].privateKey);
  const fields = { chainId: 23737, nonce: 0, gasLimit: 21_000, gasPrice: 10n ** 10n, value: 1n };
  const raw = await wallet.signTransaction({ ...fields, to: wallet.address });
  return rpc(urlOf(node), 'eth_sendRawTransaction', raw);
}

/** Gives the seconds that it took. */
async function receiptsEverywhere(hashes, nodes = NODES) {
  const startMs = performance.now();
  for (const node of nodes) {
    for (const hash of hashes) {
      await until('there is a receipt', () => rpc(urlOf(node), 'eth_getTransactionReceipt', hash));
    }
  }
  return ((performance.now() - startMs) / 1000).toFixed(1);
}

async function assertOneChain() {
  const number = Math.max(...(await heads()));
  const blocks = await Promise.all(NODES.map((node) => blockAt(urlOf(node), number)));
  assert.equal(new Set(blocks.map(({ hash }) => hash)).size, 1);
}

describe('validators in separate network namespaces', function () {
  this.timeout(300_000);
  after(killPrograms);

  before(async () => {
    buildNetwork();
    const datadir = scratchFolder();
    await dexon(['devnet', '--datadir', datadir, '--init-only']).succeeds();
    for (const node of NODES) {
      const flags = `--host ${ipOf(node)} --port 8545 --peer-host 0.0.0.0 --peer-port 9303 --peer /ip4/${ipOf(0)}/tcp/9303`;
      const command = [
        process.execPath,
        BIN_PATH,
        'node',
        '--datadir',
        join(datadir, `node-${node}`),
      ];
      new Program('ip', ['netns', 'exec', `node${node}`, ...command, ...flags.split(' ')]);
    }
    await Promise.all(NODES.map((node) => blockAt(urlOf(node), 3)));
  });

  it('stop when split two and two, and go on as one chain after the heal', async () => {
    partition([0, 1]);
    // What was decided before the cut may still be sealed and executed.
    await sleep(5000);
    const stalled = await heads();
    const hashes = [await send(0, 5), await send(3, 6)];
    await sleep(PARTITION_MS);
    assert.deepEqual(await heads(), stalled);
    heal();
    console.log(`    both sides' receipts ${await receiptsEverywhere(hashes)} s after the heal`);
    await assertOneChain();
  });

  it('go on when split three and one, and the one catches up', async () => {
    partition([0]);
    const hashes = [await send(1, 7), await send(0, 8)];
    await receiptsEverywhere(hashes.slice(0, 1), [1, 2, 3]);
    await sleep(PARTITION_MS);
    const [alone, ...others] = await heads();
    assert(Math.min(...others) > alone + 5, `heads ${alone} and ${others}`);
    heal();
    console.log(`    both sides' receipts ${await receiptsEverywhere(hashes)} s after the heal`);
    await assertOneChain();
  });
});
