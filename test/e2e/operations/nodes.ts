/** Nodes as an operator runs and watches them. */
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileDurably } from '../../../src/config/write-file.js';
import { dexon } from '../../support/cli.js';
import { rpc, scratchFolder } from '../../support/devnet.js';
import { until } from '../../support/wait.js';

export async function runNode(datadir: string, { flags = [], env = {} } = {}) {
  const program = dexon(['node', '--datadir', datadir, ...flags], { env });
  const [, url] = await program.prints(/node started .* rpc=(\S+)/);
  return Object.assign(program, { url });
}

export const statusAt = (url: string) => rpc(url, 'dexon_status');

export function holdIs(url: string, hold: string | null) {
  const probe = async () => (await statusAt(url)).signing.hold === hold;
  return until(`the hold at ${url} is ${hold}`, probe, 120_000);
}

export async function metricAt(url: string, name: string): Promise<number> {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
  return Number(lines.find((line) => line.startsWith(`${name} `))?.split(' ')[1]);
}

export const readyAt = async (url: string) => (await fetch(`${url}/ready`)).json();

/** A second machine with these parts of a node's folder. Run it with OTHER_PORTS. */
export function copyOf(datadir: string, ...parts: string[]): string {
  const copy = scratchFolder();
  mkdirSync(join(copy, 'keys'));
  for (const part of ['config.json', 'genesis.json', ...parts]) {
    cpSync(join(datadir, part), join(copy, part), { recursive: true });
  }
  return copy;
}

export const OTHER_PORTS = { flags: ['--port', 0, '--peer-port', 0] };

/** The environment of a process whose clock is off, and a way to move that clock. */
export function shiftedClock(shiftMs: number) {
  const file = join(scratchFolder(), 'shift');
  const shift = (ms: number) => writeFileDurably(file, String(ms));
  shift(shiftMs);
  const module = new URL('shifted-clock.js', import.meta.url);
  return { shift, env: { CLOCK_SHIFT_FILE: file, NODE_OPTIONS: `--import=${module}` } };
}
