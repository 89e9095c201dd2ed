/** The built `dexon` command, run as a user would run it. */
import assert from 'node:assert/strict';
import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { BIN_PATH } from './bin.js';
import { until } from './wait.js';

export { BIN_PATH };

const running = new Set<Program>();

/** A process in a group of its own, as a terminal would make it. */
export class Program {
  stdout = '';
  stderr = '';
  /** Its exit status, or the signal that ended it. */
  readonly exited: Promise<number | string>;
  readonly pid: number;

  constructor(command: string, args: unknown[], options: SpawnOptions = {}) {
    const env = { ...process.env, ...options.env };
    const child = spawn(command, args.map(String), { ...options, env, detached: true });
    child.stdout.on('data', (data) => (this.stdout += data));
    child.stderr.on('data', (data) => (this.stderr += data));
    this.pid = child.pid;
    running.add(this);
    this.exited = once(child, 'close')
      .then(([code, signal]) => code ?? signal)
      .finally(() => running.delete(this));
  }

  /** Waits for this in its output, and gives the match. */
  async prints(pattern: RegExp) {
    const match = () => pattern.exec(this.stdout + this.stderr);
    await until(`it prints ${pattern}`, () => match() ?? !running.has(this), 120_000);
    return match() ?? assert.fail(`it ended without ${pattern}:\n${this.stdout}${this.stderr}`);
  }

  /** Ctrl-C, which goes to the whole group. */
  interrupt() {
    process.kill(-this.pid, 'SIGINT');
    return this.exited;
  }

  /** Gives its standard output. */
  async succeeds() {
    assert.equal(await this.exited, 0, this.stdout + this.stderr);
    return this.stdout;
  }

  /** With status 1 and one line. */
  async fails(pattern: RegExp) {
    assert.equal(await this.exited, 1, this.stdout + this.stderr);
    assert.match(this.stderr, /^error: .*\n$/);
    assert.match(this.stderr, pattern);
  }
}

export function dexon(args: unknown[], options?: SpawnOptions): Program {
  return new Program(process.execPath, [BIN_PATH, ...args], options);
}

/** For `afterEach`, so that a failed test leaves nothing running. */
export async function killPrograms() {
  const left = [...running];
  for (const { pid } of left) if (isAlive(-pid)) process.kill(-pid, 'SIGKILL');
  await Promise.allSettled(left.map(({ exited }) => exited));
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

// Being in other groups, they would not hear a Ctrl-C meant for the tests.
process.on('exit', () => void killPrograms());
