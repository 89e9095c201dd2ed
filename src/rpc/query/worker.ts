/** The query worker's entry point. It reads the chain, and never writes to it. */
import { getPriority, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { openChainStore } from '../../storage/chain-store.js';
import { asRpcError } from '../protocol/errors.js';
import { returnDataOf } from '../sandbox/failure.js';
import { createAccessList } from './access-list.js';
import { estimateGas } from './estimate.js';
import { answerOtterscan } from './otterscan.js';
import type { Answer, Query } from './query.js';
import { sandboxAt } from './sandboxes.js';
import { simulate } from './simulate.js';
import { replay, traceCall } from './trace.js';

const NICENESS = 4;
const MAX_NICENESS = 19;

const store = await openChainStore(workerData as string);

async function resultOf(query: Query): Promise<string> {
  switch (query.type) {
    case 'call':
      return JSON.stringify(returnDataOf(await sandboxAt(store, query).run(query.call)));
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

// Where cores are short, consensus comes first. Only on Linux is a priority a single thread's.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICENESS, MAX_NICENESS));

parentPort?.on('message', (query: Query) => {
  void answerTo(query).then((answer) => parentPort?.postMessage(answer));
});
parentPort?.postMessage('ready');
