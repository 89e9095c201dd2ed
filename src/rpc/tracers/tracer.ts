import type { EVMResult, InterpreterStep, Message } from '@ethereumjs/evm';
import type { RunTxResult } from '@ethereumjs/vm';
import type { Machine } from '../../execution/vm-at.js';

export interface Tracer {
  enter(message: Message): void;
  /** Before each opcode. */
  step(step: InterpreterStep): void;
  exit(result: EVMResult): void;
}

/** What a call that carries value gives its callee on top of the gas that it names. */
export const CALL_STIPEND = 2300n;

/** Lets the tracer watch one transaction. */
export async function observe(
  { evm: { events } }: Machine,
  tracer: Tracer,
  run: () => Promise<RunTxResult>,
): Promise<RunTxResult> {
  events.on('beforeMessage', (message) => tracer.enter(message));
  events.on('afterMessage', (result) => tracer.exit(result));
  events.on('step', (step) => tracer.step(step));
  try {
    return await run();
  } finally {
    events.removeAllListeners();
  }
}

/** The stack's item at this distance from the top, or zero if it has too few. */
export function peek({ stack }: Pick<InterpreterStep, 'stack'>, distance: number): bigint {
  return stack.at(-1 - distance) ?? 0n;
}

/** The range named by two items of the stack. Memory is as it was before the opcode grew it. */
export function memoryAt(step: InterpreterStep, distance: number): Uint8Array {
  const offset = Number(peek(step, distance));
  const bytes = new Uint8Array(Number(peek(step, distance + 1)));
  bytes.set(step.memory.subarray(offset, offset + bytes.length));
  return bytes;
}
