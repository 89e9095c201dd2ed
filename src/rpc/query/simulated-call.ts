/** One call of `eth_simulateV1`, as a transaction of its block and as an item of `calls`. */
import { keccakHex } from '../../crypto/hash.js';
import { fromHex, toHex, type Address } from '../../encoding/hex.js';
import type { ExecutedTransaction, Log } from '../../storage/receipt.js';
import { padded, quantity } from '../format/quantity.js';
import { formatLog } from '../format/receipt.js';
import type { Place } from '../format/transaction.js';
import type { Call } from '../params/call.js';
import { CODE } from '../protocol/errors.js';
import { failureOf } from '../sandbox/failure.js';
import { max, outcomeOf, type Outcome, type Sandbox } from '../sandbox/sandbox.js';
import { CallTracer, type Frame } from '../tracers/call-tracer.js';
import { observe } from '../tracers/tracer.js';

/** Transfers of the coin are shown as those of an ERC-20 at ERC-7528's address. */
const COIN_ADDRESS: Address = `0x${'e'.repeat(40)}`;
const TRANSFER_TOPIC = keccakHex(Buffer.from('Transfer(address,address,uint256)'));
const VM_ERROR_CODE = -32015;

export interface SimulatedCall {
  readonly executed: ExecutedTransaction;
  readonly result: Outcome;
  /** The receipt's logs, with the transfers among them if those were asked for. */
  readonly shownLogs: readonly Log[];
}

export async function runCall(
  sandbox: Sandbox,
  call: Call,
  gas: bigint,
  before: ExecutedTransaction | undefined,
  traceTransfers: boolean,
): Promise<SimulatedCall> {
  const transaction = sandbox.transactionOf(call, gas);
  const { result, shownLogs } = await (traceTransfers ? runShowingTransfers : runPlainly)(
    sandbox,
    call,
    gas,
  );
  // The sender stands in for the signature, so that equal calls of two senders differ in hash.
  const raw = sandbox.machine.transaction({ ...transaction, r: BigInt(call.from) }).serialize();
  const gasUsed = Number(result.gasUsed);
  const executed = {
    hash: keccakHex(raw),
    raw,
    sender: call.from,
    blockNumber: sandbox.context.number,
    index: before ? before.index + 1 : 0,
    succeeded: !result.fault,
    gasUsed,
    cumulativeGasUsed: (before?.cumulativeGasUsed ?? 0) + gasUsed,
    logs: result.logs,
    firstLogIndex: before ? before.firstLogIndex + before.logs.length : 0,
  };
  return { executed, result, shownLogs };
}

type Ran = Omit<SimulatedCall, 'executed'>;

async function runPlainly(sandbox: Sandbox, call: Call, gas: bigint): Promise<Ran> {
  const result = await sandbox.run(call, gas);
  return { result, shownLogs: result.logs };
}

async function runShowingTransfers(sandbox: Sandbox, call: Call, gas: bigint): Promise<Ran> {
  const tracer = new CallTracer({ onlyTopCall: false, withLog: true });
  const ran = await observe(sandbox.machine, tracer, () => sandbox.runOnLibrary(call, gas));
  return {
    result: outcomeOf(call, ran),
    shownLogs: [...logsAndTransfers(tracer.finish(gas, ran))],
  };
}

export function formatCalls(calls: readonly SimulatedCall[], block: Place): object[] {
  let logCount = 0;
  return calls.map(({ executed, result, shownLogs }) => {
    const shown = { ...executed, logs: shownLogs, firstLogIndex: logCount };
    logCount += shownLogs.length;
    const failure = failureOf(result);
    return {
      status: failure ? '0x0' : '0x1',
      returnData: toHex(result.output),
      gasUsed: quantity(executed.gasUsed),
      maxUsedGas: quantity(max(result.gasSpent, result.gasUsed)),
      logs: shownLogs.map((_log, index) => formatLog(shown, index, block)),
      error:
        failure &&
        (failure.code === CODE.reverted
          ? { code: failure.code, message: failure.message, data: failure.data }
          : { code: VM_ERROR_CODE, message: `vm execution error: ${failure.message}` }),
    };
  });
}

function* logsAndTransfers(frame: Frame): Generator<Log> {
  const { type, from, to, value = '0x0', calls = [], logs = [] } = frame;
  if (frame.error !== undefined) return;
  if (to && value !== '0x0' && type !== 'DELEGATECALL' && type !== 'CALLCODE') {
    const topics = [TRANSFER_TOPIC, padded(BigInt(from), 32), padded(BigInt(to), 32)];
    yield { address: COIN_ADDRESS, topics, data: fromHex(padded(BigInt(value), 32)) };
  }
  let done = 0;
  for (const { address, topics, data, position } of logs) {
    for (const call of calls.slice(done, Number(position))) yield* logsAndTransfers(call);
    done = Number(position);
    yield { address, topics, data: fromHex(data) };
  }
  for (const call of calls.slice(done)) yield* logsAndTransfers(call);
}
