/** The entry point of a thread that recovers senders. */
import { parentPort, workerData } from 'node:worker_threads';
import { parseTransaction, recoverSender, TransactionError } from '../../transaction/decode.js';
import { at } from '../../util/at.js';
import { lowerThreadPriority } from '../../util/thread-priority.js';
import { SharedSenders, type RecoveryJob } from './shared-senders.js';

const NICENESS = 2;

const unfinishedJobs = workerData as Int32Array;

lowerThreadPriority(NICENESS);

parentPort?.on('message', ({ raws, memory }: RecoveryJob) => {
  const senders = new SharedSenders(raws.length, memory);
  for (let index = senders.claim(); index !== undefined; index = senders.claim()) {
    try {
      senders.write(index, recoverSender(parseTransaction(at(raws, index))));
    } catch (error) {
      // The main thread meets the same refusal, and reports it.
      if (!(error instanceof TransactionError)) throw error;
    }
  }
  Atomics.sub(unfinishedJobs, 0, 1);
});
