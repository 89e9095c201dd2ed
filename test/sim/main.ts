/** `npm run sim -- --seeds 1000 --from 1`: runs the simulator, and names each seed that fails. */
import { parseArgs } from 'node:util';
import { kindOf, KINDS, runScenario, type Kind } from './scenarios/index.js';

const PROGRESS_SEEDS = 500;

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '100' },
    from: { type: 'string', default: '1' },
    kind: { type: 'string' },
    verbose: { type: 'boolean', default: false },
  },
});
const [seeds, first] = [Number(values.seeds), Number(values.from)];
if (![seeds - 1, first].every((value) => Number.isSafeInteger(value) && value >= 0)) {
  console.error('--seeds and --from take whole numbers, and --seeds at least 1');
  process.exit(2);
}
if (values.kind !== undefined && !Object.hasOwn(KINDS, values.kind)) {
  console.error(`--kind takes one of ${Object.keys(KINDS).join(', ')}`);
  process.exit(2);
}

const newRow = () => ({ passed: 0, failed: 0, blocks: 0, epochs: 0, 'CPU seconds': 0 });
const rows = Object.fromEntries([...Object.keys(KINDS), 'all'].map((name) => [name, newRow()]));

async function countsOf(seed: number, kind: Kind): Promise<Record<string, number>> {
  try {
    const { checks, fingerprint } = await runScenario(seed, kind);
    if (values.verbose) console.log(`seed ${seed} (${kind}) ends at ${fingerprint}`);
    return { passed: 1, blocks: checks.chain.length - 1, epochs: checks.epochs.length - 1 };
  } catch (error) {
    console.log(`seed ${seed} (${kind}) failed: ${values.verbose ? error.stack : error.message}`);
    return { failed: 1 };
  }
}

for (let seed = first; seed < first + seeds; seed++) {
  const kind = (values.kind as Kind) ?? kindOf(seed);
  const before = process.cpuUsage();
  const counts = await countsOf(seed, kind);
  const { user, system } = process.cpuUsage(before);
  for (const [name, count] of Object.entries({ ...counts, 'CPU seconds': (user + system) / 1e6 })) {
    for (const row of [rows[kind], rows.all]) row[name] += count;
  }
  if (seed % PROGRESS_SEEDS === 0) console.log(`at seed ${seed}, ${rows.all.failed} failed`);
}
for (const row of Object.values(rows)) row['CPU seconds'] = Math.round(row['CPU seconds']);
console.table(rows);
console.log(`${rows.all.passed} passed, ${rows.all.failed} failed, ${rows.all.blocks} blocks`);
process.exitCode = rows.all.failed > 0 ? 1 : 0;
