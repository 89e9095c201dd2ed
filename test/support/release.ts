/** Earlier releases, built from git history with the dependencies that each of them locked. */
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const FIRST_RELEASE = '3dd5f4b';

/** Gives the path of its command. A build takes about a minute, so it is kept in cache/. */
export function buildRelease(commit: string): string {
  const cwd = join(ROOT, 'cache', 'releases', commit);
  const stamp = join(cwd, '.built');
  if (!existsSync(stamp)) {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd, { recursive: true });
    const input = execFileSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: 2 ** 30 });
    execFileSync('tar', ['-x'], { cwd, input });
    execSync('npm ci --prefer-offline --no-audit', { cwd, stdio: 'pipe' });
    writeFileSync(stamp, '');
  }
  return join(cwd, 'dist/bundle/dexon.js');
}
