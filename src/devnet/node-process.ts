import { fork, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { SETTING_NAMES, variableOf, type Settings } from '../config/settings.js';
import { UserError } from '../util/user-error.js';

/** The package's `bin`, whether this file runs from src/ or from dist/. */
export const BIN_PATH = fileURLToPath(new URL('../../dist/bundle/dexon.js', import.meta.url));

const STOP_TIMEOUT_MS = 15_000;

export interface NodeProcessOptions {
  /** These override the node's config.json. */
  readonly settings?: Partial<Settings>;
  readonly onLine?: (line: string) => void;
  /** The node had started, and ended without being told to by this object. */
  readonly onExit?: (reason: string) => void;
}

/** `dexon node` in a child process, which ends when this process does, however that ends. */
export class NodeProcess {
  /** Known once it has started. */
  rpcUrl = '';
  #child: ChildProcess | undefined;
  #closed = Promise.resolve();
  #isEnding = false;

  constructor(
    readonly datadir: string,
    private readonly options: NodeProcessOptions = {},
  ) {}

  /** Undefined while it is not running. */
  get pid(): number | undefined {
    return this.#child?.pid;
  }

  /** Resolves once it serves RPC. It can start again after it has ended, from another release's `bin` too. */
  start(bin = BIN_PATH): Promise<void> {
    if (this.#child) return Promise.reject(new Error(`${this.datadir} is running already`));
    const { settings = {}, onLine, onExit } = this.options;
    const child = fork(bin, ['node', '--datadir', this.datadir], {
      execArgv: [],
      env: environmentWith(settings),
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.#child = child;
    this.#isEnding = false;
    this.#closed = new Promise((resolve) => child.once('close', () => resolve()));

    let failure: string | undefined;
    if (child.stderr) {
      createInterface(child.stderr).on('line', (line) => {
        if (line.startsWith('error: ')) failure = line.slice('error: '.length);
        else onLine?.(line);
      });
    }
    return new Promise((resolve, reject) => {
      let hasStarted = false;
      child.on('error', reject);
      child.once('message', (message) => {
        this.rpcUrl = (message as { rpcUrl: string }).rpcUrl;
        hasStarted = true;
        resolve();
      });
      child.once('close', (code, signal) => {
        this.#child = undefined;
        const reason = failure ?? (signal ? `killed by ${signal}` : `exit status ${code ?? 0}`);
        if (!hasStarted) reject(new UserError(`${this.datadir} did not start: ${reason}`));
        else if (!this.#isEnding) onExit?.(reason);
      });
    });
  }

  /** Asks it to stop, and kills it if it does not. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => void this.kill(), STOP_TIMEOUT_MS);
    const closed = this.#end('SIGTERM');
    if (process.platform !== 'win32') this.resume();
    await closed;
    clearTimeout(timer);
  }

  /** As a power cut would. */
  kill(): Promise<void> {
    return this.#end('SIGKILL');
  }

  pause(): void {
    this.#child?.kill('SIGSTOP');
  }

  resume(): void {
    this.#child?.kill('SIGCONT');
  }

  #end(signal: NodeJS.Signals): Promise<void> {
    this.#isEnding = true;
    this.#child?.kill(signal);
    return this.#closed;
  }
}

/** Settings in our own environment are for this process: a port there would be every child's. */
function environmentWith(settings: Partial<Settings>): NodeJS.ProcessEnv {
  const variables = SETTING_NAMES.map((name) => [variableOf(name), settings[name]?.toString()]);
  return { ...process.env, ...(Object.fromEntries(variables) as NodeJS.ProcessEnv) };
}
