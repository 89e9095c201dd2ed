/** Four validators under steady load, with restarts. They must end with equal chains and flat memory. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { integerArgument } from '../../src/cli/shared/integer-argument.js';
import { underLoad } from '../support/loaded-devnet.js';
import { median, residentMegabytes } from '../support/processes.js';

const SAMPLE_MS = 2000;
/** How far the last third of the run may be above the middle one. The first fills the caches. */
const MAX_GROWTH = 1.15;

const count = integerArgument(1, 100_000);
const { minutes, rate, restartSeconds } = new Command('npm run soak --')
  .option('--minutes <n>', 'how long to run', count, 30)
  .option('--rate <n>', 'transfers a second', count, 100)
  .option('--restart-seconds <s>', 'time between restarts', count, 60)
  .parse()
  .opts();

/** Of validator 0, which is never restarted: a restart would hide a leak. */
const megabytes = [];
let restarts = 0;

const summary = await underLoad({ perSecond: rate }, async ({ validators }, load) => {
  const [steady, ...others] = validators;
  const startMs = performance.now();
  const seconds = () => (performance.now() - startMs) / 1000;
  while (seconds() < minutes * 60) {
    await sleep(SAMPLE_MS);
    megabytes.push(residentMegabytes(steady.pid));
    if (seconds() < (restarts + 1) * restartSeconds) continue;
    const victim = others[restarts++ % others.length];
    await (restarts % 2 === 0 ? victim.stop() : victim.kill());
    await load.progress();
    await victim.start();
    const memory = `${Math.round(megabytes.at(-1))} MB`;
    console.log(`${Math.round(seconds())} s: ${load.receipts} receipts, ${memory}`);
  }
});

const third = Math.floor(megabytes.length / 3);
const thirds = [megabytes.slice(0, third), megabytes.slice(third, -third), megabytes.slice(-third)];
const [first, middle, last] = thirds.map((samples) => Math.round(median(samples)));
console.log(`Equal chains after ${minutes} min and ${restarts} restarts: ${summary}.`);
console.log(
  `Memory by thirds: ${first}, ${middle}, ${last} MB; at most ${Math.round(Math.max(...megabytes))} MB.`,
);
if (last > middle * MAX_GROWTH) {
  console.error('Memory is not flat.');
  process.exitCode = 1;
}
