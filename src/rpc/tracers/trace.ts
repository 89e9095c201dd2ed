import type { RunTxResult } from '@ethereumjs/vm';
import type { Address } from '../../encoding/hex.js';
import type { Machine } from '../../execution/vm-at.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';
import type { TraceOptions } from '../params/trace-options.js';
import { CallTracer, type Frame } from './call-tracer.js';
import { flatCalls, type Position } from './flat-calls.js';
import { PrestateTracer } from './prestate-tracer.js';
import { countSelectors } from './selectors.js';
import { StructLogger } from './struct-logger.js';
import { observe } from './tracer.js';

/** A transaction that is about to run on this machine. */
export interface Subject {
  readonly machine: Machine;
  readonly transaction: CheckedTransaction;
  readonly coinbase: Address;
  readonly position: Position;
  readonly firstLogIndex: number;
  readonly run: () => Promise<RunTxResult>;
}

const CALLS_ONLY = { onlyTopCall: false, withLog: false };

/** Runs it under the tracer that the options name, and gives that tracer's JSON. */
export async function trace(subject: Subject, options: TraceOptions): Promise<string> {
  const { machine, transaction, coinbase, position, run } = subject;
  const { tracerConfig: config } = options;
  const isPrecompile = (address: Address): boolean => machine.evm.precompiles.has(address.slice(2));
  switch (options.tracer) {
    case '': {
      const logger = new StructLogger(options);
      return logger.finish(await observe(machine, logger, run));
    }
    case 'callTracer':
      return JSON.stringify(await callsOf(subject, new CallTracer(config)));
    case 'flatCallTracer':
      return flatCalls(await callsOf(subject), position, config, isPrecompile);
    case '4byteTracer':
      return JSON.stringify(countSelectors(await callsOf(subject), isPrecompile));
    case 'prestateTracer': {
      const tracer = new PrestateTracer(config, machine.state, transaction, coinbase);
      await observe(machine, tracer, run);
      return JSON.stringify(tracer.finish());
    }
  }
}

async function callsOf(subject: Subject, tracer = new CallTracer(CALLS_ONLY)): Promise<Frame> {
  const { machine, transaction, firstLogIndex, run } = subject;
  return tracer.finish(transaction.gasLimit, await observe(machine, tracer, run), firstLogIndex);
}
