/**
 * Compiles contracts/ with Hardhat, and writes the system contracts' ABIs and code as TypeScript,
 * so that the package needs no compiler at run time. Does nothing if no input has changed.
 */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const OUTPUT = 'src/system/generated';
const STAMP = join(OUTPUT, 'inputs.sha256');
const CONTRACTS = ['Staking', 'Governance', 'Randomness'];
const HEADER = '// Written by scripts/build-contracts.js from contracts/. Do not edit.\n';

const { resolve } = createRequire(import.meta.url);

function hashOfInputs() {
  const sources = readdirSync('contracts', { recursive: true })
    .filter((name) => name.endsWith('.sol'))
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

function writeModule(file, declare) {
  const declarations = CONTRACTS.map((name) => {
    const artifact = readFileSync(`artifacts/contracts/${name}.sol/${name}.json`, 'utf8');
    return declare(name.toLowerCase(), JSON.parse(artifact));
  });
  writeFileSync(join(OUTPUT, file), [HEADER, ...declarations].join('\n'));
}

const inputs = hashOfInputs();
if (!existsSync('artifacts') || !existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== inputs) {
  try {
    compile();
  } catch (error) {
    console.error(String(error.stderr ?? error));
    process.exit(1);
  }
  mkdirSync(OUTPUT, { recursive: true });
  writeModule(
    'abis.ts',
    (name, { abi }) => `export const ${name}Abi = ${JSON.stringify(abi, null, 2)} as const;\n`,
  );
  writeModule(
    'code.ts',
    (name, { bytecode }) => `export const ${name}InitCode: \`0x\${string}\` = '${bytecode}';\n`,
  );
  writeFileSync(STAMP, inputs);
}
