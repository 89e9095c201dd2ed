/** Each measure gives lines of [what, our figure, what it is compared with, ratio, target]. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { nodePaths } from '../../src/config/paths.js';
import { openChainDatabase } from '../../src/storage/chain-store.js';
import { BIN_PATH } from '../../test/support/cli.js';
import { blockNumber, freePorts, scratchFolder } from '../../test/support/devnet.js';
import { initFollower } from '../../test/support/follower.js';
import {
  cpuSeconds,
  median,
  peakMegabytes,
  residentMegabytes,
} from '../../test/support/processes.js';
import { until } from '../../test/support/wait.js';
import { withAnvil, withDevnet, withHardhat, withProcess } from './targets.js';
import { Workload } from './workload.js';

const IDLE_DAY_BLOCKS = 86_400;
const SYNC_TIMEOUT_MS = 600_000;

const whole = (value: number) => Math.round(value).toLocaleString('en');
const rate = (value: number) => `${whole(value)}/s`;
const ratio = (ours: number, theirs: number) => (ours / theirs).toFixed(2);
const withValidators = (validators: number) => (use) => withDevnet({ validators }, use);

/** The median of several runs on one node. Every run is printed, the cold first one included. */
async function medianRate(label: string, runs: number, run) {
  const rates = [];
  while (rates.length < runs) rates.push(await run());
  console.error(`${label}: ${rates.map(rate).join(', ')}`);
  return median(rates);
}

async function throughput(kind, { transactions, runs }, ours) {
  const measure = (label, withNode) =>
    withNode(async ({ rpcUrl }) => {
      const workload = await Workload.on(rpcUrl);
      return medianRate(`${kind}, ${label}`, runs, () => workload[kind](transactions));
    });
  const anvil = await measure('anvil', withAnvil);
  const hardhat = await measure('Hardhat', withHardhat);
  const lines = [];
  for (const [what, validators, target] of ours) {
    const own = await measure(`${validators} of ours`, withValidators(validators));
    lines.push(
      [what, rate(own), `anvil ${rate(anvil)}`, ratio(own, anvil), target],
      ['', '', `Hardhat ${rate(hardhat)}`, ratio(own, hardhat), ''],
    );
  }
  return lines;
}

function transfers(options) {
  return throughput('transfers', options, [
    ['Transfers, one validator', 1, '≥ 1.0'],
    ['Transfers, four validators', 4, '≥ 0.3'],
  ]);
}

function erc20(options) {
  return throughput('tokenTransfers', options, [['ERC-20 transfers, one validator', 1, '≥ 1.0']]);
}

/** Each row's work on one node of each kind, in the order given. */
async function besideAnvil(runs: number, rows) {
  const measure =
    (label) =>
    async ({ rpcUrl }) => {
      const workload = await Workload.on(rpcUrl);
      const rates = [];
      for (const [what, , run] of rows)
        rates.push(await medianRate(`${what}, ${label}`, runs, () => run(workload)));
      return rates;
    };
  const anvil = await withAnvil(measure('anvil'));
  const ours = await withDevnet({ validators: 1 }, measure('ours'));
  return rows.map(([what, target], i) => [
    what,
    rate(ours[i]),
    `anvil ${rate(anvil[i])}`,
    ratio(ours[i], anvil[i]),
    target,
  ]);
}

function contracts({ runs }) {
  return besideAnvil(runs, [
    ['Uniswap V2 swaps', '≥ 0.7', (workload) => workload.swaps(800)],
    [
      'Loops of 15,000 multiplications, shifts and divisions',
      '≥ 1.5',
      (workload) => workload.loopCalls('arithmetic', 60),
    ],
    ['Insertion sorts of 240 words', '≥ 2', (workload) => workload.loopCalls('sort', 60)],
    ['Chains of 40,000 keccaks', '≥ 0.7', (workload) => workload.loopCalls('hash', 60)],
  ]);
}

function reads({ runs }) {
  return besideAnvil(runs, [
    ['eth_call of balanceOf', '≥ 0.3', (workload) => workload.balanceOfCalls(2000)],
    ['eth_getBalance', '≥ 0.7', (workload) => workload.balanceReads(2000)],
  ]);
}

async function latency({ samples }) {
  const anvil = await withAnvil(async ({ rpcUrl }) =>
    (await Workload.on(rpcUrl)).latencyMs(samples),
  );
  const [all, three] = await withDevnet({}, async ({ rpcUrl, validators }) => {
    const workload = await Workload.on(rpcUrl);
    const healthy = await workload.latencyMs(samples);
    await validators[3].kill();
    return [healthy, await workload.latencyMs(samples)];
  });
  const ms = (value) => `${whole(value)} ms`;
  return [
    ['Send to receipt, four validators', ms(all), `anvil ${ms(anvil)}`, ratio(all, anvil), '≤ 2.5'],
    ['The same, one of them down', ms(three), `all up ${ms(all)}`, ratio(three, all), '≤ 1.5'],
  ];
}

function state({ transactions, runs, accounts, chainCacheMb }) {
  return withDevnet({ validators: 1, settings: { chainCacheMb } }, async (devnet) => {
    const workload = await Workload.on(devnet.rpcUrl);
    const measure = (size) =>
      medianRate(`${whole(size)} accounts`, runs, () => workload.transfers(transactions));
    const few = Math.round(accounts / 10);
    await workload.addAccounts(few);
    const small = await measure(few);
    await workload.addAccounts(accounts - few - runs * transactions);
    const large = await measure(accounts);
    const what = `Transfers with ${whole(accounts)} accounts`;
    const peak = `${whole(peakMegabytes(devnet.validators[0].pid))} MB`;
    return [
      [what, rate(large), `${whole(few)}: ${rate(small)}`, ratio(large, small), '≥ 0.7'],
      ['Peak memory on the way there', peak, '', '', '≤ 700 MB'],
    ];
  });
}

/** From a new node's first answer on RPC until it has the blocks that the devnet had by then. */
async function timeSync(devnet) {
  const follower = await initFollower(devnet);
  await follower.start();
  try {
    const startMs = performance.now();
    const head = await blockNumber(devnet.rpcUrl);
    const blocks = head - (await blockNumber(follower.rpcUrl));
    const hasSynced = async () => (await blockNumber(follower.rpcUrl)) >= head;
    await until('the new node has synced', hasSynced, SYNC_TIMEOUT_MS);
    return { blocks, seconds: (performance.now() - startMs) / 1000 };
  } finally {
    await follower.stop();
  }
}

async function sync({ transactions, runs, blocks }) {
  const busy = await withDevnet({ validators: 1 }, async (devnet) => {
    const workload = await Workload.on(devnet.rpcUrl);
    const live = await medianRate('before sync', runs, () => workload.transfers(transactions));
    const own = (runs * transactions) / (await timeSync(devnet)).seconds;
    return ['Sync of transfers', rate(own), `live ${rate(live)}`, ratio(own, live), '≥ 1.0'];
  });
  // A day cannot be waited for. Single transfers, one after another, make nearly empty blocks.
  const idle = await withDevnet({}, async (devnet) => {
    const workload = await Workload.on(devnet.rpcUrl);
    while ((await blockNumber(devnet.rpcUrl)) < blocks) await workload.latencyMs(10, () => 0);
    const synced = await timeSync(devnet);
    const minutes = ((IDLE_DAY_BLOCKS / synced.blocks) * synced.seconds) / 60;
    const what = `Sync of an idle day, scaled from ${whole(synced.blocks)} light blocks`;
    return [what, `${minutes.toFixed(1)} min`, '', '', '< 10 min'];
  });
  return [busy, idle];
}

function memory({ transactions, loadSeconds }) {
  return withDevnet({}, async ({ rpcUrl, validators }) => {
    const workload = await Workload.on(rpcUrl);
    const samples = [];
    const endMs = performance.now() + loadSeconds * 1000;
    while (samples.length < 3 || performance.now() < endMs) {
      await workload.transfers(transactions);
      samples.push(Math.max(...validators.map(({ pid }) => residentMegabytes(pid))));
    }
    console.error(`memory after each round, MB: ${samples.map(whole).join(', ')}`);
    const third = Math.floor(samples.length / 3);
    const [middle, last] = [samples.slice(third, -third), samples.slice(-third)].map(median);
    const mb = (value) => `${whole(value)} MB`;
    return [
      ['Memory of a validator under load, highest', mb(Math.max(...samples)), '', '', '≤ 700 MB'],
      ['The same, last third', mb(last), `middle third ${mb(middle)}`, ratio(last, middle), 'flat'],
    ];
  });
}

/** Through the command itself, whose start-up and supervisor count too. */
async function idle({ idleSeconds }) {
  const [datadir, port] = [scratchFolder(), await freePorts(4)];
  const args = [BIN_PATH, 'devnet', '--datadir', datadir, '--port', String(port)];
  const startMs = performance.now();
  const lines = await withProcess(process.execPath, args, async (supervisor) => {
    await until('the first block', () => blockNumber(`http://127.0.0.1:${port}`));
    const firstSeconds = (performance.now() - startMs) / 1000;
    await sleep(5000);
    const pidOf = (i) => Number(readFileSync(join(datadir, `node-${i}`, 'node.pid'), 'utf8'));
    const pids = [supervisor.pid, ...[0, 1, 2, 3].map(pidOf)];
    const spent = () => pids.reduce((sum, pid) => sum + cpuSeconds(pid), 0);
    const before = spent();
    await sleep(idleSeconds * 1000);
    const percent = (100 * (spent() - before)) / idleSeconds;
    return [
      ['Idle devnet, share of one core', `${percent.toFixed(1)}%`, '', '', '≤ 15%'],
      ['From the command to the first block', `${firstSeconds.toFixed(1)} s`, '', '', '≤ 6 s'],
    ];
  });
  const megabytes = ((await lastingBytesPerBlock(join(datadir, 'node-0'))) * IDLE_DAY_BLOCKS) / 1e6;
  return [
    ...lines,
    ['Stored for an idle day, before compression', `${whole(megabytes)} MB`, '', '', ''],
  ];
}

/** Of the records that pruning never takes: bodies, deliveries, epochs, headers and their index. */
async function lastingBytesPerBlock(datadir: string) {
  const db = await openChainDatabase(nodePaths(datadir).chain);
  const entries = await db.entries().finally(() => db.close());
  const named = (letters) =>
    entries.filter(([key]) => letters.includes(String.fromCharCode(key[0])));
  const bytes = named('bdehn').reduce((sum, [key, value]) => sum + key.length + value.length, 0);
  return bytes / named('d').length;
}

export const ROWS = { transfers, erc20, contracts, reads, latency, idle, memory, sync, state };
