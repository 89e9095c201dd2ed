/** Four validators under steady load, with restarts. They must end with equal chains and flat memory. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { integerArgument } from '../../src/cli/shared/integer-argument.js';
import { DEFAULT_CHAIN_CACHE_MB } from '../../src/storage/tuning.js';
import { underLoad } from '../support/loaded-devnet.js';
import { median } from '../support/processes.js';

const SAMPLE_MS = 2000;
/** The run is judged in so many parts. The first half fills the caches. */
const PARTS = 6;
/** How far the last part's private memory may be above that of the part after the half. */
const MAX_GROWTH = 1.05;

const count = integerArgument(1, 100_000);
const { minutes, rate, restartSeconds } = new Command('npm run soak --')
  .option('--minutes <n>', 'how long to run', count, 60)
  .option('--rate <n>', 'transfers a second', count, 100)
  .option('--restart-seconds <s>', 'time between restarts', count, 60)
  .parse()
  .opts();

/**
 * In MB, on Linux. `mapped` is the program and LevelDB's tables: it counts as resident, but the
 * system can take it back. `heap` is the main thread's, and part of `private`.
 */
async function memoryOf({ pid, rpcUrl }) {
  const metrics = await (await fetch(`${rpcUrl}/metrics`)).text();
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const figure = (text, name) => Number(new RegExp(`^${name}\\s+(\\d+)`, 'm').exec(text)[1]);
  return {
    private: figure(status, 'RssAnon:') / 2 ** 10,
    mapped: figure(status, 'RssFile:') / 2 ** 10,
    heap: figure(metrics, 'nodejs_heap_size_total_bytes') / 2 ** 20,
  };
}

/** Of validator 0, which is never restarted: a restart would hide a leak. */
const samples = [];
let restarts = 0;

const summary = await underLoad({ perSecond: rate }, async ({ validators }, load) => {
  const [steady, ...others] = validators;
  const startMs = performance.now();
  const seconds = () => (performance.now() - startMs) / 1000;
  while (seconds() < minutes * 60) {
    await sleep(SAMPLE_MS);
    samples.push(await memoryOf(steady));
    if (seconds() < (restarts + 1) * restartSeconds) continue;
    const victim = others[restarts++ % others.length];
    await (restarts % 2 === 0 ? victim.stop() : victim.kill());
    await load.progress();
    await victim.start();
    const memory = Object.entries(samples.at(-1)).map(([kind, mb]) => `${kind} ${Math.round(mb)}`);
    console.log(`${Math.round(seconds())} s: ${load.receipts} receipts; MB ${memory.join(', ')}`);
  }
});

function byParts(kind) {
  const edge = (part) => Math.floor((part * samples.length) / PARTS);
  return Array.from({ length: PARTS }, (_, part) => {
    return Math.round(median(samples.slice(edge(part), edge(part + 1)).map((each) => each[kind])));
  });
}

console.log(`Equal chains after ${minutes} min and ${restarts} restarts: ${summary}.`);
const [own, mapped, heap] = ['private', 'mapped', 'heap'].map(byParts);
console.log(`Median MB in each of ${PARTS} parts of the run:`);
console.table({ private: own, mapped, heap });
if (
  own.at(-1) > own[PARTS / 2] * MAX_GROWTH ||
  mapped.at(-1) > mapped[0] + DEFAULT_CHAIN_CACHE_MB
) {
  console.error('Memory is not flat.');
  process.exitCode = 1;
}
