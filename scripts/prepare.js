/**
 * Builds after `npm install`. With `--omit=dev` the compilers are not installed, so the build runs
 * in a temporary copy that has them, and only its dist/ is kept.
 */
import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SOURCES = [
  ...['package.json', 'package-lock.json', '.npmrc', 'tsconfig.json', 'hardhat.config.ts'],
  ...['contracts', 'scripts', 'src', 'web'],
];

if (existsSync('node_modules/typescript')) {
  execSync('npm run build', { stdio: 'inherit' });
} else {
  const copy = mkdtempSync(join(tmpdir(), 'dexon-build-'));
  console.log('The build tools are not installed here, so dexon builds in a temporary folder.');
  try {
    for (const path of SOURCES.filter(existsSync))
      cpSync(path, join(copy, path), { recursive: true });
    for (const command of ['ci --include=dev --ignore-scripts --no-audit --no-fund', 'run build']) {
      execSync(`npm ${command}`, { cwd: copy, stdio: 'inherit' });
    }
    rmSync('dist', { recursive: true, force: true });
    cpSync(join(copy, 'dist'), 'dist', { recursive: true });
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
