/** The thread that answers snapshot requests, so that reading the state never delays a vote. */
import assert from 'node:assert/strict';
import { parentPort, workerData } from 'node:worker_threads';
import * as c from '../../encoding/codec.js';
import { openChainStore } from '../../storage/chain-store.js';
import { lowerThreadPriority } from '../../util/thread-priority.js';
import { answerCodec, type Request } from '../protocol/messages.js';
import { Answerer } from './answerer.js';

assert(parentPort, 'this file runs as a worker thread');
const port = parentPort;

const NICENESS = 10;

lowerThreadPriority(NICENESS);

const store = await openChainStore(workerData as string);
const answerer = new Answerer(store);

port.on('message', (request: Request | 'close') => {
  if (request === 'close') {
    void store.close().finally(() => port.close());
    return;
  }
  try {
    port.postMessage(c.encode(answerCodec, answerer.answer(request)));
  } catch (error) {
    port.postMessage(error);
  }
});
