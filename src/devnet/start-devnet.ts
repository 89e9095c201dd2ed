import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../config/settings.js';
import { at } from '../util/at.js';
import { UserError } from '../util/user-error.js';
import { DevnetFolder } from './devnet-folder.js';
import { NodeProcess } from './node-process.js';
import { LOOPBACK } from './ports.js';
import { prepareDevnet, type Prepared, type PrepareOptions } from './prepare-devnet.js';

export interface DevnetOptions extends PrepareOptions {
  /** Without one, the devnet takes free ports and a temporary folder, which `stop` deletes. */
  readonly datadir?: string;
  /** For every validator. */
  readonly settings?: Partial<Omit<Settings, 'rpcPort' | 'peerPort'>>;
  readonly onLine?: (validator: number, line: string) => void;
  /** A validator ended by itself or by another's signal. The rest go on. */
  readonly onExit?: (validator: number, reason: string) => void;
  /** Gives up on starting. */
  readonly signal?: AbortSignal;
}

export interface Devnet extends Omit<Prepared, 'validators'> {
  /** Validator 0's. */
  readonly rpcUrl: string;
  readonly datadir: string;
  readonly genesisFile: string;
  readonly validators: readonly NodeProcess[];
  stop(): Promise<void>;
}

const FIRST_BLOCK_TIMEOUT_MS = 120_000;
const POLL_INTERVAL_MS = 50;

/** Creates or resumes a local network, and resolves once it has made a block. */
export async function startDevnet(options: DevnetOptions = {}): Promise<Devnet> {
  const { datadir, settings, onLine, onExit, signal } = options;
  const folder = new DevnetFolder(resolve(datadir ?? mkdtempSync(join(tmpdir(), 'dexon-'))));
  const unlock = await folder.lock();
  let validators: NodeProcess[] = [];

  async function stop(): Promise<void> {
    await Promise.all(validators.map((validator) => validator.stop()));
    await unlock();
    if (datadir === undefined) rmSync(folder.root, { recursive: true, force: true });
  }

  const giveUp = (): void => validators.forEach((validator) => void validator.stop());
  signal?.addEventListener('abort', giveUp);
  try {
    const port = options.port ?? (datadir === undefined ? 0 : undefined);
    const prepared = await prepareDevnet(
      folder,
      { ...options, port },
      settings?.rpcHost ?? LOOPBACK,
    );
    signal?.throwIfAborted();
    validators = folder.nodes(prepared).map(({ root }, index) => {
      return new NodeProcess(root, {
        settings,
        onLine: (line) => onLine?.(index, line),
        onExit: (reason) => onExit?.(index, reason),
      });
    });
    await Promise.all(validators.map((validator) => validator.start()));
    await nextBlock(validators);
    const { rpcUrl } = at(validators, 0);
    return {
      ...prepared,
      rpcUrl,
      datadir: folder.root,
      genesisFile: folder.genesis,
      validators,
      stop,
    };
  } catch (error) {
    await stop();
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', giveUp);
  }
}

/** By then the validators have found each other, so a first transaction waits for nothing. */
async function nextBlock(validators: readonly NodeProcess[]): Promise<void> {
  const deadlineMs = Date.now() + FIRST_BLOCK_TIMEOUT_MS;
  let first: number | undefined;
  while (Date.now() < deadlineMs) {
    const running = validators.find(({ pid }) => pid !== undefined);
    if (running === undefined) break;
    const number = await blockNumber(running.rpcUrl).catch(() => undefined);
    first ??= number;
    if (number !== undefined && number !== first) return;
    await sleep(POLL_INTERVAL_MS);
  }
  throw new UserError('the validators made no block; run again with --log-level debug to see why');
}

async function blockNumber(url: string): Promise<number> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'eth_blockNumber' }),
    signal: AbortSignal.timeout(5000),
  });
  return Number(((await response.json()) as { result: string }).result);
}
