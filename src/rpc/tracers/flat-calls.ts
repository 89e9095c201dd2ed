/** go-ethereum's `flatCallTracer`: the tree of calls as a list, in Parity's form. */
import type { Address, Hash } from '../../encoding/hex.js';
import { JsonList } from '../format/json-list.js';
import type { TracerConfig } from '../params/trace-options.js';
import { REVERTED } from '../sandbox/failure.js';
import { CALLS, type Frame } from './call-tracer.js';

/** Where the transaction is. A call that is in no block has nulls and zeros. */
export interface Position {
  readonly blockHash: Hash | null;
  readonly blockNumber: number;
  readonly transactionHash: Hash | null;
  readonly transactionPosition: number;
}

/** Parity's word for each error, by how go-ethereum's begins. */
const PARITY_ERRORS = Object.entries({
  [REVERTED]: 'Reverted',
  'out of gas': 'Out of gas',
  'contract creation code storage out of gas': 'Out of gas',
  'max code size exceeded': 'Out of gas',
  'invalid opcode': 'Bad instruction',
  'invalid jump destination': 'Bad jump destination',
  'invalid input length': 'Built-in failed',
  'return data out of bounds': 'Out of bounds',
  'stack limit reached': 'Out of stack',
  'stack underflow': 'Stack underflow',
});

/** Gives JSON. Each item repeats its path, so the list can be far larger than the tree. */
export function flatCalls(
  root: Frame,
  position: Position,
  config: Pick<TracerConfig, 'convertParityErrors' | 'includePrecompiles'>,
  isPrecompile: (address: Address) => boolean,
): string {
  const items = new JsonList();
  const isShown = ({ type, to }: Frame): boolean =>
    config.includePrecompiles ||
    !((type === 'CALL' || type === 'STATICCALL') && to && isPrecompile(to));

  function add(frame: Frame, traceAddress: readonly number[]): void {
    const calls = (frame.calls ?? []).filter(isShown);
    const { type, action, result } = describe(frame);
    const item = {
      type,
      action,
      result: frame.error === undefined || frame.error === REVERTED ? result : undefined,
      error: config.convertParityErrors ? parityErrorOf(frame) : frame.error,
      subtraces: calls.length,
      traceAddress,
      ...position,
    };
    items.add(JSON.stringify(item));
    calls.forEach((call, index) => add(call, [...traceAddress, index]));
  }

  add(root, []);
  return `[${items.join()}]`;
}

function describe(frame: Frame): { type: string; action: object; result?: object } {
  const { from, to, gas, gasUsed, input, value = '0x0', output = '0x' } = frame;
  const kind = frame.type.toLowerCase();
  if (frame.type === 'SELFDESTRUCT') {
    return { type: 'suicide', action: { address: from, balance: value, refundAddress: to } };
  }
  if (CALLS.has(frame.type)) {
    const action = { callType: kind, from, to, gas, input, value };
    return { type: 'call', action, result: { gasUsed, output } };
  }
  const action = { creationMethod: kind, from, gas, init: input, value };
  return { type: 'create', action, result: { address: to, code: output, gasUsed } };
}

function parityErrorOf({ error }: Frame): string | undefined {
  return PARITY_ERRORS.find(([start]) => error?.startsWith(start))?.[1] ?? error;
}
