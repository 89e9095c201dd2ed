/** Real validators in their own processes, on free ports, for end-to-end tests. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDevnet, type Devnet, type DevnetOptions } from '../../src/devnet/start-devnet.js';
import './bin.js';
import { until } from './wait.js';

export { NodeProcess } from '../../src/devnet/node-process.js';
export { freePorts } from '../../src/devnet/ports.js';

/**
 * Resolves once the network has made a block; call `stop` when done. Each of `validators` has
 * `rpcUrl`, `datadir`, `kill`, `stop`, `start`, `pause` and `resume`. Their logs collect in `log`,
 * and are printed as they come if DEXON_TEST_LOG names a level.
 */
export async function startTestDevnet(
  options: DevnetOptions = {},
): Promise<Devnet & { log: string[] }> {
  const logLevel = process.env.DEXON_TEST_LOG as 'debug' | undefined;
  const log: string[] = [];
  function record(validator: number, line: string) {
    log.push(`node-${validator} ${line}`);
    if (logLevel) console.error(log.at(-1));
  }
  const devnet = await startDevnet({
    port: 0,
    onLine: record,
    onExit: (validator, reason) => record(validator, `stopped: ${reason}`),
    ...options,
    settings: { logLevel, ...options.settings },
  });
  return { ...devnet, log };
}

/** One JSON-RPC call. An error answer throws, with its `code` and `data`. */
export async function rpc(url: string, method: string, ...params: unknown[]) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    signal: AbortSignal.timeout(30_000),
  });
  const { result, error } = await response.json();
  if (error) throw Object.assign(new Error(error.message), error);
  return result;
}

export async function blockNumber(url: string): Promise<number> {
  return Number(await rpc(url, 'eth_blockNumber'));
}

/** Waits until the node has this block, and gives it. */
export function blockAt(url: string, number: number) {
  const tag = `0x${number.toString(16)}`;
  return until(`${url} has block ${number}`, () => rpc(url, 'eth_getBlockByNumber', tag, false));
}

/** A new folder, which is deleted when the test process ends. */
export function scratchFolder(): string {
  scratchRoot ??= makeScratchRoot();
  return mkdtempSync(join(scratchRoot, 'case-'));
}

let scratchRoot: string | undefined;

function makeScratchRoot(): string {
  const root = mkdtempSync(join(tmpdir(), 'dexon-test-'));
  process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  return root;
}
