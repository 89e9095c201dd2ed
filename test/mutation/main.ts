/**
 * `npm run mutation [-- PATH…] [--tests PATH]… [--seconds 10] [--fresh]`
 *
 * Breaks each line that refuses, verifies or persists, and looks for a test that then fails. It
 * exits with 1 if a mutant survives that has no reason in survivors.json. It resumes: a mutant that
 * was killed is not tried again until its file changes, or with `--fresh`.
 */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { Runner } from './runner.js';
import { filesUnder, makeScratchCopy, type Placed } from './scratch.js';
import { solidityMutants } from './solidity-mutants.js';
import { typescriptMutants } from './typescript-mutants.js';

/** What is mutated, and where its tests are. */
const AREAS = {
  'src/consensus': ['test/consensus', 'test/sim'],
  'src/light': ['test/light'],
  contracts: ['test/contracts', 'test/execution/callbacks.test.ts'],
};
const NOT_SHIPPED = /^contracts\/test\//;

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    tests: { type: 'string', multiple: true },
    /** A mutant survives once its tests have passed for so long, in CPU time. */
    seconds: { type: 'string', default: '10' },
    fresh: { type: 'boolean' },
  },
});

const read = (path: string) => readFileSync(path, 'utf8');
const reasons: Record<string, Record<string, string>> = JSON.parse(
  read('test/mutation/survivors.json'),
);

/** Which test killed each mutant of a file, kept between runs. */
class Kills {
  readonly killers: Record<string, string> = {};
  private readonly earlier: Record<string, string> = {};
  private readonly path: string;
  private readonly hash: string;

  constructor(file: string) {
    this.path = `cache/mutation/${file}.json`;
    this.hash = createHash('sha256').update(read(file)).digest('hex');
    if (!existsSync(this.path)) return;
    const { hash, killers } = JSON.parse(read(this.path));
    this.earlier = killers;
    if (hash === this.hash && !values.fresh) this.killers = killers;
  }

  lastKillerOf(name: string): string | undefined {
    return this.earlier[name];
  }

  add(name: string, test: string): void {
    this.killers[name] = test;
    mkdirSync(dirname(this.path), { recursive: true });
    writeFileSync(this.path, JSON.stringify({ hash: this.hash, killers: this.killers }));
  }
}

/** Runs each test alone with no mutant on, to learn its cost and the mutants that it reaches. */
async function profile(runner: Runner) {
  const tests = [];
  for (const { title, file } of await runner.start()) {
    let titles = [title];
    let result = await runner.run({ titles });
    if (!result.passed) {
      // It may build on the tests before it.
      titles = [...tests.filter((test) => test.file === file).map((test) => test.title), title];
      result = await runner.run({ titles });
    }
    if (result.passed) tests.push({ title, titles, file, ...result });
    else console.log(`Not used, as it fails with no mutant on: ${title}`);
  }
  return tests;
}

/** Tries the last killer, then the tests named after the file, then the cheapest. */
async function findKiller(runner: Runner, tests, mutant: Placed, last: string | undefined) {
  const subject = basename(mutant.file).replace(/\..*/, '').toLowerCase();
  const costOf = ({ title, file, cpuMs }) =>
    title === last ? 0 : cpuMs / (basename(file).includes(subject) ? 10 : 1);
  const reaching = tests.filter(({ hits }) => hits[mutant.id]);
  let spentMs = 0;
  for (const { title, titles, hits, cpuMs } of reaching.sort((a, b) => costOf(a) - costOf(b))) {
    if (spentMs > 1000 * Number(values.seconds)) break;
    spentMs += cpuMs;
    const maxHits = 1000 + 100 * hits[mutant.id];
    if ((await runner.run({ titles, mutant: mutant.id, maxHits })).passed) continue;
    // The failure counts only if it goes away with the mutant, which may have spoilt a cache.
    if ((await runner.run({ titles })).passed) return title;
    runner.stop();
    if (!(await runner.run({ titles, mutant: mutant.id, maxHits })).passed) {
      runner.stop();
      if ((await runner.run({ titles })).passed) return title;
    }
  }
  return undefined;
}

async function mutate(files: string[], testPaths: string[]): Promise<number> {
  const kills = new Map(files.map((file) => [file, new Kills(file)]));
  const mutants: Placed[] = files
    .flatMap((file) => {
      const find = file.endsWith('.sol') ? solidityMutants : typescriptMutants;
      return find(read(file)).map((mutant) => ({ ...mutant, file }));
    })
    .map((mutant, id) => ({ ...mutant, id }));
  const isKilled = ({ file, name }: Placed) => name in kills.get(file).killers;
  const isExcused = ({ file, name }: Placed) => !!reasons[file]?.[name];
  const isOpen = (mutant: Placed) => !isKilled(mutant) && !isExcused(mutant);

  const open = mutants.filter(isOpen);
  if (open.length > 0) {
    console.log(`Trying ${open.length} of ${mutants.length} mutants.`);
    const folder = mkdtempSync(join(tmpdir(), 'dexon-mutation-'));
    const testFiles = testPaths.flatMap(filesUnder).filter((file) => file.endsWith('.test.ts'));
    const runner = new Runner(folder, testFiles);
    try {
      makeScratchCopy(folder, open);
      const tests = await profile(runner);
      for (const mutant of open) {
        const { file, line, name, id } = mutant;
        const killer = await findKiller(runner, tests, mutant, kills.get(file).lastKillerOf(name));
        const fate = tests.some(({ hits }) => hits[id]) ? 'SURVIVED' : 'NOT REACHED';
        if (killer) kills.get(file).add(name, killer);
        else console.log(`${fate} ${file}:${line} ${name}`);
      }
    } finally {
      runner.stop();
      rmSync(folder, { recursive: true });
    }
  }

  const stale = files.flatMap((file) =>
    Object.keys(reasons[file] ?? {})
      .filter((name) => !mutants.some((mutant) => mutant.file === file && mutant.name === name))
      .map((name) => `${file} ${name}`),
  );
  for (const name of stale) console.log(`STALE REASON ${name}`);
  const [excused, survivors] = [isExcused, isOpen].map((test) => mutants.filter(test).length);
  console.log(
    `${files.length} files, ${mutants.length} mutants: ${mutants.length - excused - survivors} killed, ` +
      `${excused} with a reason, ${survivors} surviving.`,
  );
  return survivors + stale.length;
}

const named = (positionals.length > 0 ? positionals : Object.keys(AREAS))
  .flatMap(filesUnder)
  .filter((file) => /\.(ts|sol)$/.test(file) && !NOT_SHIPPED.test(file));
for (const [area, tests] of Object.entries(AREAS)) {
  const files = named.filter((file) => file.startsWith(area));
  if (files.length > 0 && (await mutate(files, values.tests ?? tests)) > 0) process.exitCode = 1;
}
