/** How long a new node takes to join a large state, and what serving it costs the validators. */
import assert from 'node:assert/strict';
import { availableParallelism, cpus } from 'node:os';
import { Command } from 'commander';
import { integerArgument } from '../src/cli/shared/integer-argument.js';
import { dexon } from '../test/support/cli.js';
import { blockAt, blockNumber, rpc } from '../test/support/devnet.js';
import { initFollower } from '../test/support/follower.js';
import { cpuSeconds, median, peakMegabytes } from '../test/support/processes.js';
import { until } from '../test/support/wait.js';
import { withDevnet } from './nodes/targets.js';
import { Workload } from './nodes/workload.js';
import { printTable } from './table.js';

const JOIN_TIMEOUT_MS = 1_200_000;
const LATENCY_SAMPLES = 30;

const { accounts, validators } = new Command('npm run bench:snapshot --')
  .option('--accounts <n>', 'in the state', integerArgument(1, 100_000_000), 1_000_000)
  .option('--validators <n>', 'that serve it, on this machine', integerArgument(1, 16), 4)
  .parse()
  .opts();

const spread = (timesMs: number[]) =>
  `${Math.round(median(timesMs))} ms, at worst ${Math.round(Math.max(...timesMs))} ms`;

await withDevnet({ validators }, async (devnet) => {
  const workload = await Workload.on(devnet.rpcUrl);
  console.error(`Making ${accounts} accounts`);
  await workload.addAccounts(accounts);
  const sample = () => workload.latencyMs(1, () => 1000 * Math.random());
  const before = [];
  while (before.length < LATENCY_SAMPLES) before.push(await sample());

  const node = await initFollower(devnet);
  const checkpoint = await dexon(['checkpoint', '--rpc', devnet.rpcUrl]).succeeds();
  await dexon(['init', '--datadir', node.datadir, '--checkpoint', checkpoint]).succeeds();
  console.error('Joining');
  const startMs = performance.now();
  let seconds;
  const joining = (async () => {
    await node.start();
    const isSynced = async () => (await rpc(node.rpcUrl, 'dexon_status')).synced;
    await until('it follows the chain', isSynced, JOIN_TIMEOUT_MS);
  })().finally(() => (seconds = (performance.now() - startMs) / 1000));
  try {
    const during = [];
    const sampling = async () => {
      while (seconds === undefined) during.push(await sample());
    };
    await Promise.all([joining, sampling()]);
    const cpu = cpuSeconds(node.pid);
    const number = await blockNumber(devnet.rpcUrl);
    const [own, theirs] = await Promise.all([node, devnet].map((n) => blockAt(n.rpcUrl, number)));
    assert.equal(own.hash, theirs.hash);

    console.log(`\n${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
    console.log(`${accounts} accounts, ${validators} validators, all on loopback\n`);
    printTable(
      ['Measure', 'Result', 'Target'],
      [
        ['From start to following the chain', `${seconds.toFixed(1)} s`, 'under 120 s'],
        ["The new node's CPU time", `${cpu.toFixed(1)} s`, ''],
        ["The new node's peak memory", `${Math.round(peakMegabytes(node.pid))} MB`, 'under 700 MB'],
        ['A transfer to its receipt, before', spread(before), ''],
        ['A transfer to its receipt, meanwhile', spread(during), ''],
      ],
    );
  } finally {
    await node.stop();
  }
});
