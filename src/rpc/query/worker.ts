/** The query worker's entry point. It reads the chain, and never writes to it. */
import { parentPort, workerData } from 'node:worker_threads';
import { openChainStore } from '../../storage/chain-store.js';
import { lowerThreadPriority } from '../../util/thread-priority.js';
import { asRpcError } from '../protocol/errors.js';
import { createAccessList } from './access-list.js';
import { Caller } from './caller.js';
import { estimateGas } from './estimate.js';
import { answerOtterscan } from './otterscan.js';
import type { Answer, Query, WorkerSettings } from './query.js';
import { simulate } from './simulate.js';
import { replay, traceCall } from './trace.js';

const NICENESS = 4;
/** Answers wait no longer than this for the rest of their batch, unless one query is slow. */
const BATCH_MS = 20;

const { chainDir, begun } = workerData as WorkerSettings;
const store = await openChainStore(chainDir);
const caller = new Caller(store);

async function resultOf(query: Query): Promise<string> {
  switch (query.type) {
    case 'call':
      return JSON.stringify(await caller.call(query));
    case 'estimate':
      return JSON.stringify(await estimateGas(store, query));
    case 'accessList':
      return JSON.stringify(await createAccessList(store, query));
    case 'simulate':
      return simulate(store, query.number, query.simulation);
    case 'traceCall':
      return traceCall(store, query);
    case 'otterscan':
      return JSON.stringify(await answerOtterscan(store, query));
    case 'replay':
      return replay(store, query);
  }
}

async function answerTo(query: Query): Promise<Answer> {
  try {
    return { type: 'result', json: await resultOf(query) };
  } catch (error) {
    const refusal = asRpcError(error);
    if (!refusal) return { type: 'fault', error };
    return { type: 'refusal', code: refusal.code, message: refusal.message, data: refusal.data };
  }
}

/** Answers the first queries. The main thread sends the rest again, here or to another thread. */
async function answerBatch(queries: readonly Query[]): Promise<Answer[]> {
  const deadlineMs = performance.now() + BATCH_MS;
  const answers: Answer[] = [];
  for (const query of queries) {
    const done = answers.push(await answerTo(query));
    if (done === queries.length || performance.now() > deadlineMs) break;
    if (Atomics.compareExchange(begun, 0, done, done + 1) !== done) break;
  }
  return answers;
}

lowerThreadPriority(NICENESS);

parentPort?.on('message', (queries: Query[]) => {
  void answerBatch(queries).then((answers) => parentPort?.postMessage(answers));
});
parentPort?.postMessage([]);
