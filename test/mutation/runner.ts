import { fork, type ChildProcess } from 'node:child_process';
import type { Request, Result } from './worker.js';

const TIMEOUT_MS = 240_000;
const CRASHED: Result = { passed: false, cpuMs: 0, hits: {} };
const NODE_OPTIONS = ['--import', 'tsx', '--import', './test/sim/shortcuts/register.mjs'];

/** A worker process, which is replaced when a mutant hangs it or brings it down. */
export class Runner {
  private child: ChildProcess | undefined;

  constructor(
    private readonly folder: string,
    private readonly files: string[],
  ) {}

  async start(): Promise<{ title: string; file: string }[]> {
    this.child = fork('test/mutation/worker.ts', this.files, {
      cwd: this.folder,
      execArgv: NODE_OPTIONS,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const tests = await this.reply();
    if (!tests) throw new Error(`The tests do not load in ${this.folder}.`);
    return tests;
  }

  async run(request: Request): Promise<Result> {
    if (!this.child) await this.start();
    this.child.send(request);
    return (await this.reply()) ?? CRASHED;
  }

  stop(): void {
    this.child?.removeAllListeners().kill('SIGKILL');
    this.child = undefined;
  }

  private reply() {
    return new Promise<never>((resolve) => {
      const end = (message?: never) => {
        clearTimeout(timer);
        this.child.removeAllListeners('message').removeAllListeners('exit');
        if (!message) this.stop();
        resolve(message);
      };
      const timer = setTimeout(end, TIMEOUT_MS);
      this.child.once('message', end).once('exit', () => end());
    });
  }
}
