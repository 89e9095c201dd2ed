/** Real nodes beside anvil and Hardhat's node. Progress goes to stderr, and the table to stdout. */
import { availableParallelism, cpus } from 'node:os';
import { Argument, Command } from 'commander';
import { integerArgument } from '../../src/cli/shared/integer-argument.js';
import { printTable } from '../table.js';
import { ROWS } from './rows.js';

const count = integerArgument(1, 100_000_000);
const command = new Command('npm run bench --')
  .addArgument(new Argument('[rows...]', 'what to measure; all if none').choices(Object.keys(ROWS)))
  .option('--transactions <n>', 'in each timed run', integerArgument(1, 50_000), 6000)
  .option('--runs <n>', 'on each node, of which the median counts', count, 3)
  .option('--samples <n>', 'latency: transfers, one at a time', count, 50)
  .option('--idle-seconds <s>', 'idle: how long to watch', count, 60)
  .option('--load-seconds <s>', 'memory: how long to load', count, 480)
  .option('--blocks <n>', 'sync: light blocks that stand for an idle day', count, 2000)
  .option('--accounts <n>', 'state: the larger size, ten times the smaller', count, 1_000_000)
  .option('--chain-cache-mb <mb>', 'state: the setting to run with, if not the default', count)
  .parse();

const lines = [];
for (const name of command.args.length > 0 ? command.args : Object.keys(ROWS)) {
  try {
    lines.push(...(await ROWS[name](command.opts())));
  } catch (error) {
    console.error(error);
    lines.push([name, 'failed', '', '', '']);
    process.exitCode = 1;
  }
}
console.log(`\n${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}\n`);
printTable(['Measure', 'Ours', 'Against', 'Ratio', 'Target'], lines);
