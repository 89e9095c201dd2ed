/** The default tracer: one entry for each opcode, in the form that execution-apis specifies. */
import type { EVMResult, InterpreterStep, Message } from '@ethereumjs/evm';
import type { RunTxResult } from '@ethereumjs/vm';
import { toHex, type Address, type Hash, type Hex } from '../../encoding/hex.js';
import { JsonList } from '../format/json-list.js';
import { padded, quantity } from '../format/quantity.js';
import type { TraceOptions } from '../params/trace-options.js';
import { endingOf, errorTextOf, isRevert } from '../sandbox/failure.js';
import { CALL_STIPEND, peek, type Tracer } from './tracer.js';

const HALTS = new Set(['STOP', 'RETURN', 'REVERT', 'SELFDESTRUCT']);

type Step = Pick<
  InterpreterStep,
  'pc' | 'opcode' | 'gasLeft' | 'gasRefund' | 'depth' | 'address' | 'stack' | 'memory'
>;

/** An entry is written only when the next event has shown how its opcode ended. */
interface Unwritten {
  readonly step: Step;
  readonly returnData: Uint8Array | undefined;
}

export class StructLogger implements Tracer {
  readonly #entries = new JsonList();
  readonly #storage = new Map<Address, Record<Hash, Hash>>();
  /** For each open frame, what its last call returned. */
  readonly #returned: (Uint8Array | undefined)[] = [];
  #unwritten: Unwritten | undefined;

  constructor(private readonly options: TraceOptions) {}

  enter({ gasLimit, value }: Message): void {
    const name = this.#unwritten?.step.opcode.name ?? '';
    const stipend = value > 0n && name !== 'DELEGATECALL' ? CALL_STIPEND : 0n;
    // A call's cost includes the gas that it hands on; a creation's does not.
    this.#write({ handedOn: name.includes('CALL') ? gasLimit - stipend : 0n });
    this.#returned.push(undefined);
  }

  step(step: Step): void {
    this.#write({ top: peek(step, 0) });
    this.#unwritten = { step, returnData: this.#returned.at(-1) };
  }

  exit({ execResult: result, createdAddress }: EVMResult): void {
    const last = this.#unwritten?.step;
    const hasHalted = last !== undefined && HALTS.has(last.opcode.name);
    const ending = endingOf(result);
    const error = isRevert(ending) ? undefined : errorTextOf(ending);
    const { runState: end } = result;
    if (end && end.code.length > 0 && !hasHalted && !result.exceptionError) {
      // Code that runs off its end meets a STOP there, of which the library says nothing.
      this.step({
        address: end.env.address,
        pc: end.programCounter,
        opcode: { name: 'STOP', code: 0, fee: 0, dynamicFee: 0n, isAsync: false },
        gasLeft: end.gasLeft,
        gasRefund: end.gasRefund,
        depth: end.env.depth,
        stack: end.stack.getStack(),
        memory: end.memory._store.subarray(0, Number(end.memoryWordCount) * 32),
      });
    }
    this.#write({ error });
    this.#returned.pop();
    const isCreated = createdAddress !== undefined && !result.exceptionError;
    if (this.#returned.length > 0) {
      this.#returned[this.#returned.length - 1] = isCreated ? undefined : result.returnValue;
    }
  }

  finish({ totalGasSpent, execResult }: RunTxResult): string {
    const failed = String(execResult.exceptionError !== undefined);
    const summary = `"gas":${totalGasSpent.toString()},"failed":${failed}`;
    const returnValue = toHex(execResult.returnValue);
    return `{${summary},"returnValue":"${returnValue}","structLogs":[${this.#entries.join()}]}`;
  }

  #write(ending: { handedOn?: bigint; top?: bigint; error?: string | undefined }): void {
    if (!this.#unwritten) return;
    const { step, returnData } = this.#unwritten;
    const { limit, disableStack, disableStorage, enableMemory, enableReturnData } = this.options;
    this.#unwritten = undefined;
    if (limit > 0 && this.#entries.length >= limit) return;
    const entry = {
      pc: step.pc,
      op: step.opcode.name,
      gas: Number(step.gasLeft),
      gasCost: Number((step.opcode.dynamicFee ?? 0n) + (ending.handedOn ?? 0n)),
      depth: step.depth + 1,
      refund: Number(step.gasRefund),
      error: ending.error,
      stack: disableStack ? undefined : step.stack.map(quantity),
      memory: enableMemory ? wordsOf(step.memory) : undefined,
      returnData: enableReturnData && returnData?.length ? toHex(returnData) : undefined,
      storage: disableStorage || ending.error ? undefined : this.#storageAfter(step, ending.top),
    };
    this.#entries.add(JSON.stringify(entry));
  }

  /** Every slot of this contract that was read or written so far. */
  #storageAfter(step: Step, top = 0n): Record<Hash, Hash> | undefined {
    const { name } = step.opcode;
    if (name !== 'SLOAD' && name !== 'SSTORE') return undefined;
    const owner = step.address.toString();
    const slots = this.#storage.get(owner) ?? {};
    this.#storage.set(owner, slots);
    slots[padded(peek(step, 0), 32)] = padded(name === 'SLOAD' ? top : peek(step, 1), 32);
    return slots;
  }
}

function wordsOf(memory: Uint8Array): Hex[] {
  return Array.from({ length: memory.length / 32 }, (_, index) =>
    toHex(memory.subarray(32 * index, 32 * index + 32)),
  );
}
