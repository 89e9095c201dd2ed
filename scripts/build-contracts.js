/**
 * Compiles contracts/ with Hardhat, and writes each release of the system contracts as TypeScript,
 * so that the package needs no compiler at run time. Does nothing if no input has changed.
 *
 * A release comes from its file in contracts/released, whatever the sources now compile to. Only
 * a release that has no file yet comes from the sources, and `--freeze` writes that file.
 */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';

/** The release that the sources in contracts/ are. */
const SOURCES_RELEASE = 2;

const OUTPUT = 'src/system/generated';
const STAMP = join(OUTPUT, 'inputs.sha256');
/** The sources of a release, by their names in it. */
const CONTRACTS = {
  staking: 'Staking',
  governance: 'Governance',
  randomness: 'Randomness',
  stakingSystem: 'staking/StakingSystem',
  stakingGenesis: 'staking/StakingGenesis',
  stakingUpgrade: 'staking/StakingUpgrade',
};
/** Those that users call. */
const EXPORTED = ['staking', 'governance', 'randomness'];
/** No version's rules name these, so they always come from the sources. */
const ORDINARY = {
  vrfCoordinator: 'vrf/VRFCoordinator',
  localRandomness: 'testing/LocalRandomness',
};
const HEADER = '// Written by scripts/build-contracts.js from contracts/. Do not edit.\n';

const { resolve } = createRequire(import.meta.url);

function hashOfInputs() {
  const sources = readdirSync('contracts', { recursive: true })
    .filter((name) => /\.(sol|json)$/.test(name))
    .map((name) => join('contracts', name));
  const tools = ['hardhat.config.ts', 'scripts/build-contracts.js', resolve('solc/package.json')];
  const hash = createHash('sha256');
  for (const path of [...sources.sort(), ...tools]) hash.update(path).update(readFileSync(path));
  return hash.digest('hex');
}

function compile() {
  const hardhat = resolve('hardhat/internal/cli/bootstrap.js');
  const env = { ...process.env, HARDHAT_DISABLE_TELEMETRY_PROMPT: 'true' };
  // Hardhat reports to its makers only from a terminal, so it does not get one.
  execFileSync(process.execPath, [hardhat, 'compile', '--quiet'], { env, stdio: 'pipe' });
}

const fileOf = (release) => `contracts/released/${release}.json`;
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

const artifactOf = (source) =>
  readJson(`artifacts/contracts/${source}.sol/${basename(source)}.json`);

/** Staking's address also answers for StakingSystem, and IStaking names every error of both. */
function stakingAbiOf({ staking, stakingSystem }) {
  const declared = artifactOf('interfaces/IStaking').abi.filter(({ type }) => type !== 'function');
  const entries = [...declared, ...stakingSystem.abi, ...staking.abi];
  return [...new Map(entries.map((entry) => [`${entry.type} ${entry.name}`, entry])).values()];
}

function compiledRelease() {
  const release = {};
  for (const [name, source] of Object.entries(CONTRACTS)) {
    const { abi, bytecode } = artifactOf(source);
    release[name] = { abi, initCode: bytecode };
  }
  release.staking.abi = stakingAbiOf(release);
  return release;
}

function writeModules() {
  const releases = Array.from({ length: SOURCES_RELEASE }, (_, index) => index + 1).map((number) =>
    number < SOURCES_RELEASE || existsSync(fileOf(number))
      ? readJson(fileOf(number))
      : compiledRelease(),
  );
  const abis = EXPORTED.map((name) => {
    const abi = JSON.stringify(releases.at(-1)[name].abi, null, 2);
    return `export const ${name}Abi = ${abi} as const;\n`;
  });
  mkdirSync(OUTPUT, { recursive: true });
  writeFileSync(join(OUTPUT, 'abis.ts'), [HEADER, ...abis].join('\n'));
  const code = `export const RELEASES = ${JSON.stringify(releases)};\n`;
  writeFileSync(join(OUTPUT, 'code.ts'), [HEADER, code].join('\n'));
}

function writeOrdinary() {
  const type = '{ abi: object[]; deployedBytecode: `0x${string}` }';
  const contracts = Object.entries(ORDINARY).map(([name, source]) => {
    const { abi, deployedBytecode } = artifactOf(source);
    return `export const ${name}: ${type} = ${JSON.stringify({ abi, deployedBytecode })};\n`;
  });
  writeFileSync(join(OUTPUT, 'ordinary.ts'), [HEADER, ...contracts].join('\n'));
}

function build() {
  const inputs = hashOfInputs();
  if (existsSync('artifacts') && existsSync(STAMP) && readFileSync(STAMP, 'utf8') === inputs)
    return;
  compile();
  writeModules();
  writeOrdinary();
  writeFileSync(STAMP, inputs);
}

function freeze() {
  const file = fileOf(SOURCES_RELEASE);
  if (existsSync(file)) throw new Error(`${file} exists, and a frozen release must not change.`);
  writeFileSync(file, `${JSON.stringify(compiledRelease(), null, 2)}\n`);
  build();
  console.log(`Froze the system contracts in ${file}.`);
}

try {
  build();
  if (process.argv.includes('--freeze')) freeze();
} catch (error) {
  console.error(String(error.stderr ?? error));
  process.exit(1);
}
