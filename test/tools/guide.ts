/** A guide as a project: each listing that names a file is written, and each `sh` listing can be run. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder } from '../support/devnet.js';
import { foundryBinary } from '../support/foundry.js';
import { proxy } from './network.js';

const ROOT = join(import.meta.dirname, '../..');

export class Guide {
  readonly #folder: string;
  readonly #setUp: string;
  /** The commands that have not been run. */
  readonly commands: Set<string>;

  /** The project has only the packages that are linked, and finds the rest in the folder above it. */
  constructor(page: string) {
    const above = scratchFolder();
    this.#folder = join(above, 'project');
    symlinkSync(join(ROOT, 'node_modules'), join(above, 'node_modules'));
    this.write('package.json', '{ "name": "project" }');
    const text = readFileSync(join(ROOT, 'docs/guides', page), 'utf8');
    const scripts: string[] = [];
    // A `console` listing installs packages or runs until it is stopped.
    for (const [, kind, listing] of text.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
      if (kind === 'sh') scripts.push(listing);
      else if (kind !== 'console') {
        const path = /^(?:\/\/|#) (\S+)\n/.exec(listing)?.[1] ?? assert.fail(listing);
        this.write(path, listing.replaceAll('http://127.0.0.1:8545', proxy.url));
      }
    }
    this.#setUp = scripts.filter((script) => script.startsWith('export ')).join('');
    this.commands = new Set(scripts.filter((script) => !script.startsWith('export ')));
  }

  write(path: string, text: string) {
    writeFileSync(this.#place(path), text);
  }

  link(path: string, inRepository: string) {
    symlinkSync(join(ROOT, inRepository), this.#place(path));
  }

  readJson(path: string) {
    return JSON.parse(readFileSync(join(this.#folder, path), 'utf8'));
  }

  /** Runs the command that has these words, and gives its output. */
  run(words: string): Promise<string> {
    const command = [...this.commands].find((text) => text.includes(words)) ?? assert.fail(words);
    this.commands.delete(command);
    return this.shell(command);
  }

  async shell(script: string): Promise<string> {
    const binaries = (['forge', 'cast'] as const).map((tool) => dirname(foundryBinary(tool)));
    const env = {
      ...process.env,
      PATH: [...binaries, process.env.PATH].join(delimiter),
      npm_config_offline: 'true',
      FOUNDRY_OFFLINE: 'true',
      FOUNDRY_SOLC: join(import.meta.dirname, 'solc.js'),
      HARDHAT_CONFIG: 'offline.config.cjs',
      HARDHAT_IGNITION_CONFIRM_DEPLOYMENT: 'false',
    };
    const flags = ['-eo', 'pipefail', '-c', this.#setUp + script];
    const running = promisify(execFile)('bash', flags, {
      cwd: this.#folder,
      env,
      timeout: 170_000,
    });
    return (await running.catch(({ stdout, stderr }) => assert.fail(stdout + stderr))).stdout;
  }

  #place(path: string): string {
    const full = join(this.#folder, path);
    mkdirSync(dirname(full), { recursive: true });
    return full;
  }
}
