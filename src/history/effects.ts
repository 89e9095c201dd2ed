/**
 * What a transaction did inside contracts. It listens to calls and not to steps, so code runs on the
 * fast interpreter. Its plain twin is the RPC's call tracer.
 */
import type { EVMResult, Message } from '@ethereumjs/evm';
import { toHex, type Address } from '../encoding/hex.js';
import type { Machine } from '../execution/vm-at.js';
import { at } from '../util/at.js';

export interface Operation {
  readonly type: 'transfer' | 'selfdestruct' | 'create' | 'create2';
  readonly from: Address;
  readonly to: Address;
  readonly value: bigint;
}

export interface Effects {
  /** Every address that a contract called, created or paid, even in a call that then failed. */
  readonly reached: ReadonlySet<Address>;
  /** In order, without those that were reverted, and without the transaction's own. */
  readonly operations: readonly Operation[];
  /** What the transaction reverted with. Empty if it did not. */
  readonly error: Uint8Array;
}

export const NO_EFFECTS: Effects = { reached: new Set(), operations: [], error: new Uint8Array() };

const SELFDESTRUCT = 0xff;

export class EffectRecorder {
  #reached = new Set<Address>();
  #operations: Operation[] = [];
  /** The calls under way, each with the number of operations that came before it. */
  readonly #open: { message: Message; isCreation: boolean; start: number }[] = [];

  constructor(private readonly machine: Machine) {
    const { evm } = machine;
    evm.events.on('beforeMessage', (message) => this.#enter(message));
    evm.events.on('afterMessage', (result) => this.#exit(result));

    // SELFDESTRUCT sends no message, and the library has no event for it. Its version is pinned.
    const opcodes = evm['_opcodeMap'];
    const original = at(opcodes, SELFDESTRUCT);
    opcodes[SELFDESTRUCT] = {
      ...original,
      opHandler: (state, fork) => {
        const heir = BigInt.asUintN(160, at(state.stack.peek(), 0));
        const to: Address = `0x${heir.toString(16).padStart(40, '0')}`;
        const { address, contract } = state.env;
        this.#reached.add(to);
        const from = toHex(address.bytes);
        this.#operations.push({ type: 'selfdestruct', from, to, value: contract.balance });
        return original.opHandler(state, fork);
      },
    };
  }

  /** Gives what has happened since it was last asked. */
  take(): Omit<Effects, 'error'> {
    const taken = { reached: this.#reached, operations: this.#operations };
    this.#reached = new Set();
    this.#operations = [];
    return taken;
  }

  #enter(message: Message): void {
    const { depth, caller, to, value, delegatecall } = message;
    this.#open.push({ message, isCreation: !to, start: this.#operations.length });
    if (!to || depth === 0) return;
    const callee = toHex(message.codeAddress.bytes);
    if (!this.machine.evm.precompiles.has(callee.slice(2))) this.#reached.add(callee);
    // DELEGATECALL and CALLCODE run the callee's code on the caller's account, and pay nobody.
    if (value === 0n || delegatecall || message._codeAddress) return;
    this.#operations.push({ type: 'transfer', from: toHex(caller.bytes), to: callee, value });
  }

  #exit({ execResult, createdAddress }: EVMResult): void {
    const frame = this.#open.pop();
    if (!frame) return;
    const { message, isCreation, start } = frame;
    const to = isCreation && message.depth > 0 && createdAddress && toHex(createdAddress.bytes);
    if (to) this.#reached.add(to);
    if (execResult.exceptionError) this.#operations.length = start;
    else if (to) {
      const type = message.salt ? 'create2' : 'create';
      const from = toHex(message.caller.bytes);
      this.#operations.splice(start, 0, { type, from, to, value: message.value });
    }
  }
}
