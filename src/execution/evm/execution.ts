/**
 * One transaction's calls and creations, run without a promise or an object for each step. The
 * library is the definition of what they do: test/execution compares the two.
 */
import assert from 'node:assert/strict';
import type { Common } from '@ethereumjs/common';
import type { Address, Hash } from '../../encoding/hex.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH } from '../../storage/account.js';
import type { Overlay } from '../state/overlay.js';
import { CALL_INSTRUCTIONS } from './call-instructions.js';
import { delegateOf, RESERVED_BYTE } from './delegation.js';
import {
  COLD_ACCOUNT_GAS,
  WARM_ACCESS_GAS,
  type Environment,
  type TransactionContext,
} from './environment.js';
import { Frame, Halt } from './frame.js';
import { HOST_INSTRUCTIONS, WRITE_PROTECTION } from './host-instructions.js';
import { failure, FAULT, success, UnusualError, type Message, type Result } from './message.js';
import { Program, type TranslationPolicy } from './program.js';
import { Substate, type Checkpoint } from './substate.js';
import { threadCore } from './wasm/core.js';
import { EXIT, MAX_GAS, SCRATCH, STACK_LIMIT } from './wasm/layout.js';

export type Precompile = (data: Uint8Array, gas: number) => Result | Promise<Result>;

/** What outlives a transaction. */
export interface Host {
  readonly fork: Common;
  readonly state: Overlay;
  readonly translates: TranslationPolicy;
  blockHash(number: number): Hash;
  precompileAt(address: Address): Precompile | undefined;
}

/** The outermost call or creation. Its origin must be able to pay the value. */
export interface Entry {
  readonly address: Address;
  readonly isCreation: boolean;
  readonly value: bigint;
  /** The call data, or the init code. */
  readonly input: Uint8Array;
  readonly gas: bigint;
}

interface OpenMessage {
  readonly message: Message;
  readonly checkpoint: Checkpoint;
  readonly sender: Frame | undefined;
}

export const MAX_BALANCE = 2n ** 256n - 1n;
const MAX_CODE_BYTES = 24_576;
const CODE_BYTE_GAS = 200;
const NO_CODE = new Uint8Array();

const INSTRUCTIONS = new Map([...HOST_INSTRUCTIONS, ...CALL_INSTRUCTIONS]);
const FAULTS = new Map<number, Result>([
  [EXIT.outOfGas, failure(FAULT.OUT_OF_GAS)],
  [EXIT.stackUnderflow, failure(FAULT.STACK_UNDERFLOW)],
  [EXIT.stackOverflow, failure(FAULT.STACK_OVERFLOW)],
  [EXIT.invalidJump, failure(FAULT.INVALID_JUMP)],
]);

export class Execution implements Environment {
  readonly state: Overlay;
  readonly substate: Substate;
  readonly chainId: bigint;
  private readonly core = threadCore();
  /**
   * Only a transaction's first use of an account pays for reading its code, so no cache may let the
   * code go before the transaction ends. That price also bounds this map.
   */
  private readonly programs = new Map<Hash, Program>();

  constructor(
    private readonly host: Host,
    readonly context: TransactionContext,
  ) {
    this.state = host.state;
    this.substate = new Substate(host.state);
    this.chainId = host.fork.chainId();
  }

  /** It waits only for those precompiles that the library has made asynchronous. */
  async run(entry: Entry): Promise<Result> {
    const open: OpenMessage[] = [];
    let frame: Frame | undefined;
    let next: Message | Result = this.firstMessage(entry);
    for (;;) {
      if ('kind' in next) {
        const message: Message = next;
        open.push({ message, checkpoint: this.substate.checkpoint(), sender: frame });
        this.context.observer?.enter(message);
        const started = this.start(message);
        if (started instanceof Promise) {
          const reclaim = this.core.lend(message.free);
          next = await started;
          reclaim();
        } else next = started instanceof Frame ? this.advance((frame = started)) : started;
      } else {
        const closing = open.pop();
        assert(closing, 'each result answers a message');
        const result = this.close(closing, next);
        if (!closing.sender) return result;
        closing.message.reply?.(result);
        next = this.advance((frame = closing.sender));
      }
    }
  }

  blockHash(number: number): Hash {
    return this.host.blockHash(number);
  }

  codeOf(address: Address): Uint8Array {
    return this.programOf(address)?.code ?? NO_CODE;
  }

  accessGas(address: Address): number {
    const isCold = this.substate.makeWarm(address) && !this.host.precompileAt(address);
    return isCold ? COLD_ACCOUNT_GAS : WARM_ACCESS_GAS;
  }

  transfer(from: Address, to: Address, value: bigint): void {
    const { state } = this;
    this.substate.touch(to);
    if (value === 0n) return;
    const payer = state.account(from) ?? EMPTY_ACCOUNT;
    state.setFunds(from, payer.nonce, payer.balance - value);
    const payee = state.account(to) ?? EMPTY_ACCOUNT;
    if (payee.balance + value > MAX_BALANCE) throw new UnusualError('a balance overflows');
    state.setFunds(to, payee.nonce, payee.balance + value);
  }

  private programOf(address: Address): Program | undefined {
    const { codeHash } = this.state.account(address) ?? EMPTY_ACCOUNT;
    if (codeHash === EMPTY_CODE_HASH) return undefined;
    let program = this.programs.get(codeHash);
    if (program) return program;
    program = Program.of(codeHash, () => this.state.codeByHash(codeHash));
    if (program.code[0] === RESERVED_BYTE && !delegateOf(program.code)) {
      throw new UnusualError('code that only a genesis file can hold');
    }
    this.programs.set(codeHash, program);
    return program;
  }

  private firstMessage({ address, isCreation, value, input, gas }: Entry): Message {
    if (gas > MAX_GAS) throw new UnusualError('more gas than any block has');
    const data = { start: SCRATCH.end, length: isCreation ? 0 : input.length };
    const free = data.start + data.length;
    this.core.claim(free);
    if (!isCreation) this.core.bytes.set(input, data.start);
    return {
      kind: isCreation ? 'CREATE' : 'CALL',
      code: isCreation ? input : address,
      caller: this.context.origin,
      address,
      value,
      data,
      gas: Number(gas),
      depth: 0,
      isStatic: false,
      free,
    };
  }

  /** Gives a frame if there is code to run. */
  private start(message: Message): Frame | Result | Promise<Result> {
    const { kind, code, caller, address, value, data, gas } = message;
    if (typeof code !== 'string') return this.startCreation(message, code);
    if (kind !== 'DELEGATECALL') this.transfer(caller, address, value);
    const precompile = this.host.precompileAt(code);
    if (precompile) return precompile(this.core.span(data.start, data.length), gas);
    const program = this.programOf(delegateOf(this.codeOf(code)) ?? code);
    return program ? new Frame(this.core, program, message) : success(gas);
  }

  private startCreation(message: Message, initCode: Uint8Array): Frame | Result {
    const { state } = this;
    const { caller, address, value } = message;
    const { nonce, balance, codeHash, storageRoot } = state.account(address) ?? EMPTY_ACCOUNT;
    if (nonce > 0n || codeHash !== EMPTY_CODE_HASH || storageRoot.id !== 0) {
      return failure(FAULT.CREATE_COLLISION);
    }
    state.wipeStorage(address);
    state.setFunds(address, 1n, balance);
    this.substate.noteCreated(address);
    this.transfer(caller, address, value);
    return new Frame(this.core, new Program(initCode), message);
  }

  private close({ message, checkpoint }: OpenMessage, ended: Result): Result {
    const result = typeof message.code === 'string' ? ended : this.deposit(message.address, ended);
    if (result.fault) this.substate.revert(checkpoint);
    else this.substate.commit();
    this.context.observer?.exit(message, result);
    return result;
  }

  private deposit(address: Address, result: Result): Result {
    const { fault, output } = result;
    const gasLeft = result.gasLeft - (fault ? 0 : CODE_BYTE_GAS * output.length);
    if (!fault && output.length > MAX_CODE_BYTES) return failure(FAULT.CODESIZE_EXCEEDS_MAXIMUM);
    if (gasLeft < 0) return failure(FAULT.OUT_OF_GAS);
    // The library refuses revert data that starts so as well, which Ethereum does not.
    if (output[0] === RESERVED_BYTE) return failure(FAULT.INVALID_BYTECODE_RESULT);
    if (!fault && output.length > 0) this.state.setCode(address, output);
    return { ...result, gasLeft };
  }

  /** Runs a frame until it ends or sends a message. */
  private advance(frame: Frame): Result | Message {
    try {
      for (;;) {
        const exit = this.resume(frame);
        const outcome = exit === EXIT.host ? this.step(frame) : FAULTS.get(exit);
        if (outcome) return outcome;
      }
    } catch (error) {
      if (error instanceof Halt) return failure(error.fault);
      throw error;
    }
  }

  /** Runs the frame in WebAssembly as far as that goes. */
  private resume(frame: Frame): number {
    const { core } = this;
    const { program, base, gas } = frame;
    const isTranslated = this.host.translates(program);
    let exit = isTranslated ? program.translated()(base) : EXIT.interpret;
    if (exit === EXIT.interpret) exit = core.interpret(base);
    core.renewViews();
    // A frame that ran out of gas holds the debt that it could not pay.
    if (!isTranslated) program.interpretedGas += gas - Math.max(0, frame.gas);
    return exit;
  }

  /** Faults are looked for in the library's order, so that calls report the same one. */
  private step(frame: Frame): Result | Message | undefined {
    const opcode = frame.nextOpcode();
    const instruction = INSTRUCTIONS.get(opcode);
    if (!instruction || (instruction.eip && !this.host.fork.isActivatedEIP(instruction.eip))) {
      return { ...failure(FAULT.INVALID_OPCODE), invalidOpcode: opcode };
    }
    const { gas, inputs, outputs, isMetered, writes } = instruction;
    if (writes && frame.message.isStatic) throw WRITE_PROTECTION;
    if (!isMetered) frame.charge(gas);
    const { stackSize } = frame;
    if (stackSize < inputs) return failure(FAULT.STACK_UNDERFLOW);
    if (stackSize - inputs + outputs > STACK_LIMIT) return failure(FAULT.STACK_OVERFLOW);
    if (isMetered) frame.charge(gas);
    return instruction.run(frame, this);
  }
}
