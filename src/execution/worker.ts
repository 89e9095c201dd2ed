/** The execution thread. However heavy a block, the main thread goes on voting. */
import assert from 'node:assert/strict';
import { parentPort, workerData } from 'node:worker_threads';
import { openChainStore } from '../storage/chain-store.js';
import { UserError } from '../util/user-error.js';
import { Executor } from './executor.js';
import { unpackJob, type Reply, type Request, type WorkerSettings } from './worker-protocol.js';

function failureOf(error: unknown): Reply {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  return { failure: message, isUserError: error instanceof UserError, stack };
}

async function serve(port: NonNullable<typeof parentPort>): Promise<void> {
  const { dir, historyMs, historyBlocks } = workerData as WorkerSettings;
  const store = await openChainStore(dir);
  try {
    const executor = new Executor(store, historyMs, historyBlocks);
    let replies = Promise.resolve();
    await new Promise<void>((close) => {
      port.on('message', (request: Request) => {
        if (request === 'close') {
          close();
          return;
        }
        const reply = executor
          .execute(unpackJob(request))
          .then((outcome) => ({ outcome }), failureOf);
        // A job can fail while the blocks before it are still being written.
        replies = replies.then(async () => port.postMessage(await reply));
      });
    });
    await replies;
    await executor.settled();
  } finally {
    await store.close();
  }
}

assert(parentPort, 'this file runs as a worker thread');
try {
  await serve(parentPort);
} catch (error) {
  parentPort.postMessage(failureOf(error));
}
parentPort.close();
