/** `npm run sim -- --seeds 1000 --from 1`: runs the fault simulator, and names each seed that fails. */
import { parseArgs } from 'node:util';
import { runScenario } from './scenario.js';

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '100' },
    from: { type: 'string', default: '1' },
    verbose: { type: 'boolean', default: false },
  },
});
const [seeds, first] = [Number(values.seeds), Number(values.from)];
if (!Number.isSafeInteger(seeds) || seeds < 1 || !Number.isSafeInteger(first)) {
  console.error('--seeds and --from take whole numbers, and --seeds at least 1');
  process.exit(2);
}

let [failed, blocks] = [0, 0];
for (let seed = first; seed < first + seeds; seed++) {
  try {
    const world = await runScenario(seed);
    blocks += world.checks.chain.length - 1;
    if (values.verbose) console.log(`seed ${seed} ends at ${world.fingerprint}`);
  } catch (error) {
    failed++;
    console.log(`seed ${seed} failed: ${values.verbose ? error.stack : error.message}`);
  }
  if (seed % 500 === 0) console.log(`at seed ${seed}, ${failed} failed`);
}
console.log(`${seeds - failed} passed, ${failed} failed, ${blocks} blocks`);
process.exitCode = failed > 0 ? 1 : 0;
