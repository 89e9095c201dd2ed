import { runTx, type RunTxResult } from '@ethereumjs/vm';
import { vmBefore, type Machine } from '../../execution/vm-at.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { decodeTransaction } from '../../transaction/decode.js';
import { requireHeader } from '../chain/find-block.js';
import { JsonList } from '../format/json-list.js';
import type { TraceOptions } from '../params/trace-options.js';
import { CallTracer } from '../tracers/call-tracer.js';
import { StructLogger } from '../tracers/struct-logger.js';
import { observe } from '../tracers/tracer.js';
import type { CallQuery, ReplayQuery } from './query.js';
import { sandboxAt } from './sandboxes.js';

export function traceCall(
  store: ChainStore,
  query: CallQuery,
  options: TraceOptions,
): Promise<string> {
  const sandbox = sandboxAt(store, query);
  const gas = sandbox.allowance(query.call);
  return trace(sandbox.machine, options, gas, () => sandbox.run(query.call, gas));
}

/** Runs a stored block's transactions again, up to the one that is wanted. */
export async function replay(store: ChainStore, query: ReplayQuery): Promise<string> {
  const { number, index, options } = query;
  const transactions = store.transactions(number);
  if (transactions.length === 0) return '[]';
  const machine = vmBefore(store, number);
  const block = machine.block(requireHeader(store, number));
  const traces = new JsonList();
  for (const executed of transactions) {
    const transaction = decodeTransaction(executed.raw, store.chainId, executed.sender);
    const run = (): Promise<RunTxResult> =>
      runTx(machine.vm, { tx: machine.transaction(transaction), block });
    if (index !== undefined && executed.index < index) {
      await run();
      continue;
    }
    const json = await trace(machine, options, transaction.gasLimit, run);
    if (index !== undefined) return json;
    traces.add(`{"txHash":"${executed.hash}","result":${json}}`);
  }
  return `[${traces.join()}]`;
}

async function trace(
  machine: Machine,
  options: TraceOptions,
  gasLimit: bigint,
  run: () => Promise<RunTxResult>,
): Promise<string> {
  if (options.tracer === 'callTracer') {
    const tracer = new CallTracer(options.tracerConfig);
    return JSON.stringify(tracer.finish(gasLimit, await observe(machine, tracer, run)));
  }
  const logger = new StructLogger(options);
  return logger.finish(await observe(machine, logger, run));
}
