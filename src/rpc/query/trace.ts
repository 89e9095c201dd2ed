import { runTx } from '@ethereumjs/vm';
import { vmBefore, type Machine } from '../../execution/vm-at.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { decodeTransaction } from '../../transaction/decode.js';
import { requireHeader } from '../chain/find-block.js';
import { JsonList } from '../format/json-list.js';
import { refused } from '../protocol/errors.js';
import { trace, type Subject } from '../tracers/trace.js';
import type { ReplayQuery, TraceCallQuery } from './query.js';
import { sandboxAt } from './sandboxes.js';

const NOWHERE = { blockHash: null, blockNumber: 0, transactionHash: null, transactionPosition: 0 };

export async function traceCall(store: ChainStore, query: TraceCallQuery): Promise<string> {
  const { number, txIndex, call, options } = query;
  const within = txIndex === undefined ? undefined : await machineBefore(store, number, txIndex);
  const sandbox = sandboxAt(store, query, within?.state);
  const gas = sandbox.allowance(call);
  const subject = {
    machine: sandbox.machine,
    transaction: sandbox.transactionOf(call, gas),
    coinbase: sandbox.context.coinbase,
    position: NOWHERE,
    firstLogIndex: 0,
    run: () => sandbox.runOnLibrary(call, gas),
  };
  return trace(subject, options);
}

/** Runs a stored block's transactions again, up to the one that is wanted. */
export async function replay(store: ChainStore, query: ReplayQuery): Promise<string> {
  const { number, index, options } = query;
  const traces = new JsonList();
  for (const subject of transactionsOf(store, number)) {
    const { transaction, position, run } = subject;
    if (index === position.transactionPosition) return trace(subject, options);
    if (index !== undefined) await run();
    else traces.add(`{"txHash":"${transaction.hash}","result":${await trace(subject, options)}}`);
  }
  return `[${traces.join()}]`;
}

/** Undefined at the start of an empty block, where the block's own state will do. */
async function machineBefore(
  store: ChainStore,
  number: number,
  index: number,
): Promise<Machine | undefined> {
  const { hash, transactionCount } = requireHeader(store, number);
  if (index > 0 && index >= transactionCount) {
    throw refused(`transaction index ${index} out of range for block ${hash}`);
  }
  for (const { machine, position, run } of transactionsOf(store, number)) {
    if (position.transactionPosition === index) return machine;
    await run();
  }
  return undefined;
}

/** They share one machine, so each must be run before the next. */
function* transactionsOf(store: ChainStore, number: number): Generator<Subject> {
  const transactions = store.transactions(number);
  if (transactions.length === 0) return;
  const header = requireHeader(store, number);
  const machine = vmBefore(store, number);
  const block = machine.block(header);
  for (const { raw, sender, hash, index, firstLogIndex } of transactions) {
    const transaction = decodeTransaction(raw, store.chainId, sender);
    yield {
      machine,
      transaction,
      coinbase: header.coinbase,
      position: {
        blockHash: header.hash,
        blockNumber: number,
        transactionHash: hash,
        transactionPosition: index,
      },
      firstLogIndex,
      run: () => runTx(machine.vm, { tx: machine.transaction(transaction), block }),
    };
  }
}
