/** go-ethereum's `callTracer`: the tree of calls and creations, with their logs if wanted. */
import type { EVMResult, InterpreterStep, Message } from '@ethereumjs/evm';
import type { RunTxResult } from '@ethereumjs/vm';
import { toHex, type Address, type Hash, type Hex } from '../../encoding/hex.js';
import { padded, quantity } from '../format/quantity.js';
import type { TracerConfig } from '../params/trace-options.js';
import { responseTooLarge } from '../protocol/errors.js';
import { MAX_RESPONSE_BYTES } from '../protocol/limits.js';
import { endingOf, errorTextOf, isRevert, revertReasonOf } from '../sandbox/failure.js';
import { min } from '../sandbox/sandbox.js';
import { CALL_STIPEND, memoryAt, peek, type Tracer } from './tracer.js';

export interface FrameLog {
  readonly address: Address;
  readonly topics: readonly Hash[];
  readonly data: Hex;
  /** Among the logs of the block. */
  index?: Hex;
  /** How many of the frame's calls came before it. */
  readonly position: Hex;
}

export interface Frame {
  type: string;
  from: Address;
  to?: Address | undefined;
  value?: Hex | undefined;
  gas: Hex;
  gasUsed: Hex;
  input: Hex;
  output?: Hex;
  error?: string;
  revertReason?: string | undefined;
  calls?: Frame[] | undefined;
  logs?: FrameLog[] | undefined;
}

export const CALLS = new Set(['CALL', 'CALLCODE', 'DELEGATECALL', 'STATICCALL']);
const MAX_DEPTH = 1024;
/** About what a frame or a log takes as JSON, beside its data. */
const ITEM_BYTES = 250;

export class CallTracer implements Tracer {
  readonly #open: Frame[] = [];
  /** In the order in which they were made, those of frames that then failed included. */
  readonly #logs: { readonly frame: Frame; readonly log: FrameLog }[] = [];
  #root: Frame | undefined;
  /** The opcode under way. Its effect is recorded once it is known not to have failed. */
  #running: InterpreterStep | undefined;
  #bytes = 0;

  constructor(private readonly config: Pick<TracerConfig, 'onlyTopCall' | 'withLog'>) {}

  enter(message: Message): void {
    const cause = this.#running;
    this.#running = undefined;
    const type = cause?.opcode.name ?? (message.to ? 'CALL' : 'CREATE');
    const frame = this.#add({
      type,
      from: (cause?.address ?? message.caller).toString(),
      to: message.to && (cause ? padded(peek(cause, 1), 20) : message.to.toString()),
      value: type === 'STATICCALL' ? undefined : quantity(message.value),
      gas: quantity(message.gasLimit),
      gasUsed: '0x0',
      input: toHex(message.data),
    });
    this.#root ??= frame;
    this.#open.push(frame);
  }

  step(step: InterpreterStep): void {
    if (this.#running) this.#record(this.#running);
    this.#running = step;
  }

  exit({ execResult: result, createdAddress }: EVMResult): void {
    const ending = endingOf(result);
    const error = errorTextOf(ending);
    if (this.#running && error === undefined) this.#record(this.#running);
    this.#running = undefined;
    const frame = this.#open.pop();
    if (!frame) return;
    frame.gasUsed = quantity(result.executionGasUsed);
    if (result.returnValue.length > 0 && (error === undefined || isRevert(ending))) {
      frame.output = this.#counted(toHex(result.returnValue));
    }
    if (error === undefined) {
      frame.to ??= createdAddress?.toString();
      return;
    }
    frame.error = error;
    if (isRevert(ending)) frame.revertReason = revertReasonOf(result.returnValue);
    dropLogs(frame);
  }

  /** The outermost frame has the gas of the whole transaction. */
  finish(gasLimit: bigint, { totalGasSpent }: RunTxResult, firstLogIndex = 0): Frame {
    if (!this.#root) throw new Error('the transaction sent no message');
    const kept = this.#logs.filter(({ frame }) => frame.logs);
    kept.forEach(({ log }, index) => (log.index = quantity(firstLogIndex + index)));
    const calls = this.config.onlyTopCall ? undefined : this.#root.calls;
    return { ...this.#root, gas: quantity(gasLimit), gasUsed: quantity(totalGasSpent), calls };
  }

  #record(step: InterpreterStep): void {
    const { name } = step.opcode;
    if (name === 'SELFDESTRUCT') this.#addSelfDestruct(step);
    else if (CALLS.has(name) || name.startsWith('CREATE')) this.#addRefused(step);
    else if (name.startsWith('LOG') && this.config.withLog) this.#addLog(step);
  }

  #addSelfDestruct(step: InterpreterStep): void {
    const [from, to] = [step.address.toString(), padded(peek(step, 0), 20)];
    const value = quantity(step.account.balance);
    this.#add({ type: 'SELFDESTRUCT', from, to, value, gas: '0x0', gasUsed: '0x0', input: '0x' });
  }

  /** A call or creation for which the EVM sent no message. */
  #addRefused(step: InterpreterStep): void {
    const { name: type, dynamicFee = 0n } = step.opcode;
    const isCall = CALLS.has(type);
    const hasValue = type !== 'DELEGATECALL' && type !== 'STATICCALL';
    const first = isCall ? 2 : 0;
    const value = hasValue ? peek(step, first) : 0n;
    const left = step.gasLeft - dynamicFee;
    const most = left - left / 64n;
    const gas = isCall ? min(peek(step, 0), most) + (value > 0n ? CALL_STIPEND : 0n) : most;
    this.#add({
      type,
      from: step.address.toString(),
      to: isCall ? padded(peek(step, 1), 20) : undefined,
      value: hasValue ? quantity(value) : undefined,
      gas: quantity(gas),
      gasUsed: '0x0',
      input: toHex(memoryAt(step, first + Number(hasValue))),
      error:
        step.depth >= MAX_DEPTH ? 'max call depth exceeded' : 'insufficient balance for transfer',
    });
  }

  #addLog(step: InterpreterStep): void {
    const frame = this.#open.at(-1);
    if (!frame) return;
    const length = Number(step.opcode.name.slice('LOG'.length));
    const log = {
      address: step.address.toString(),
      topics: Array.from({ length }, (_, index) => padded(peek(step, 2 + index), 32)),
      data: this.#counted(toHex(memoryAt(step, 0))),
      position: quantity(this.config.onlyTopCall ? 0 : (frame.calls?.length ?? 0)),
    };
    (frame.logs ??= []).push(log);
    this.#logs.push({ frame, log });
  }

  #add(frame: Frame): Frame {
    this.#counted(frame.input);
    const parent = this.#open.at(-1);
    if (parent) (parent.calls ??= []).push(frame);
    return frame;
  }

  #counted(hex: Hex): Hex {
    this.#bytes += hex.length + ITEM_BYTES;
    if (this.#bytes > MAX_RESPONSE_BYTES) throw responseTooLarge();
    return hex;
  }
}

function dropLogs(frame: Frame): void {
  frame.logs = undefined;
  for (const call of frame.calls ?? []) if (call.error === undefined) dropLogs(call);
}
