import { Worker } from 'node:worker_threads';
import type { Hash } from '../encoding/hex.js';
import type { ChainStore } from '../storage/chain-store.js';
import { DEFAULT_HISTORY_MS } from '../storage/pruner.js';
import { UserError } from '../util/user-error.js';
import type { ChainSpec } from './chain-spec.js';
import type { ExecutionJob, Outcome } from './outcome.js';
import { prepareDatabase } from './prepare-database.js';
import { packJob, type Reply, type WorkerSettings } from './worker-protocol.js';

export interface ChainOptions {
  /** Keep every past state. */
  readonly archive?: boolean;
  /** Otherwise, how long a past state is kept. */
  readonly historyMs?: number;
  /** How many of the newest blocks are kept. Zero keeps all. */
  readonly historyBlocks?: number;
  readonly chainCacheMb?: number;
}

export interface Chain {
  readonly store: ChainStore;
  readonly genesisHash: Hash;
  /**
   * Jobs are given in order, and need not wait for each other; the caller bounds how many are out.
   * Resolves once the block is on disk. After one rejects, so do all that follow: stop the node.
   */
  execute(job: ExecutionJob): Promise<Outcome>;
  /** Finishes the jobs already given. */
  close(): Promise<void>;
}

/** A thread cannot run TypeScript, so this names the built file from src/ and from dist/ alike. */
const WORKER_URL = new URL('../../dist/execution/worker.js', import.meta.url);
/** Most of what a block allocates dies with it, and should do so young. */
const YOUNG_GENERATION_MB = 48;

export function historyMsOf(options: ChainOptions): number {
  return options.archive ? Infinity : (options.historyMs ?? DEFAULT_HISTORY_MS);
}

export function historyBlocksOf({ historyBlocks = 0 }: ChainOptions): number {
  return historyBlocks === 0 ? Infinity : historyBlocks;
}

/** Opens or creates the chain in a folder, and starts its execution thread. */
export async function openChain(
  dir: string,
  spec: ChainSpec,
  options: ChainOptions = {},
): Promise<Chain> {
  const store = await prepareDatabase(dir, spec, options.chainCacheMb);
  const worker = new Worker(WORKER_URL, {
    workerData: {
      dir,
      historyMs: historyMsOf(options),
      historyBlocks: historyBlocksOf(options),
    } satisfies WorkerSettings,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  const waiting: { resolve(outcome: Outcome): void; reject(error: Error): void }[] = [];
  let failure: Error | undefined;

  function fail(error: Error): void {
    failure ??= error;
    for (const job of waiting.splice(0)) job.reject(failure);
  }

  worker.on('message', (reply: Reply) => {
    if ('outcome' in reply) waiting.shift()?.resolve(reply.outcome);
    else if (reply.isUserError) fail(new UserError(reply.failure));
    else fail(Object.assign(new Error(reply.failure), { stack: reply.stack }));
  });
  worker.on('error', fail);
  const ended = new Promise((resolve) => worker.once('exit', resolve)).then(() =>
    fail(new Error('the execution thread has ended')),
  );

  return {
    store,
    genesisHash: store.genesisHash,
    execute: (job) =>
      new Promise((resolve, reject) => {
        if (failure) throw failure;
        const packed = packJob(job);
        worker.postMessage(packed, [packed.bytes.buffer]);
        waiting.push({ resolve, reject });
      }),
    async close() {
      worker.postMessage('close');
      await ended;
      await store.close();
    },
  };
}
