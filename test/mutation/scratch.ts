import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { instrument, type Mutant } from './mutant.js';

const COPIED = ['src', 'test', 'contracts', 'scripts', 'artifacts', 'genesis', 'examples'];
const CONFIGURATION = ['package.json', 'tsconfig.json', 'hardhat.config.ts'];

export type Placed = Mutant & { readonly id: number; readonly file: string };

export function filesUnder(path: string): string[] {
  if (/\.\w+$/.test(path)) return [path];
  return readdirSync(path, { recursive: true })
    .map((name) => join(path, name))
    .sort();
}

function rewrite(path: string, change: (source: string) => string): void {
  writeFileSync(path, change(readFileSync(path, 'utf8')));
}

/** A copy of the project with every mutant compiled in, and switched off. */
export function makeScratchCopy(folder: string, mutants: Placed[]): void {
  for (const path of [...COPIED, ...CONFIGURATION])
    cpSync(path, join(folder, path), { recursive: true });
  symlinkSync(realpathSync('node_modules'), join(folder, 'node_modules'));
  const files = [...new Set(mutants.map(({ file }) => file))];
  for (const file of files) {
    const own = mutants.filter((mutant) => mutant.file === file);
    const switchOf = ({ id }: Placed) =>
      file.endsWith('.sol') ? `(blobhash(${id}) != 0)` : `globalThis.isMutantOn?.(${id})`;
    rewrite(join(folder, file), (source) => instrument(source, own, switchOf));
  }
  if (files.some((file) => file.endsWith('.sol'))) compileContracts(folder);
}

function compileContracts(folder: string): void {
  for (const file of filesUnder(join(folder, 'contracts'))) {
    if (file.endsWith('.sol')) rewrite(file, (source) => source.replace(/\bpure\b/g, 'view'));
  }
  // The latest release must come from the sources, and stay within the limit on a contract's size.
  const [, latest] = /SOURCES_RELEASE = (\d+)/.exec(
    readFileSync('scripts/build-contracts.js', 'utf8'),
  );
  rmSync(join(folder, `contracts/released/${latest}.json`), { force: true });
  rewrite(join(folder, 'hardhat.config.ts'), (source) => source.replace(/runs: \d+/g, 'runs: 1'));
  execFileSync(process.execPath, ['scripts/build-contracts.js'], { cwd: folder, stdio: 'inherit' });
}
