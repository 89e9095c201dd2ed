/**
 * The commonest opcodes beyond the pure ones, done straight on the overlay: storage, logs, memory
 * growth and a frame's normal end. As in pure-steps.ts, a step that would fail is not taken here.
 */
import { toHex, type Address, type Hash } from '../../encoding/hex.js';
import { uintBytes, uintOf } from '../../encoding/rlp-writer.js';
import { slotOf } from '../state/overlay.js';
import type { StateManager } from '../state/state-manager.js';
import type { Journal } from './journal.js';
import { offsetOf, STACK_LIMIT, type RunState } from './pure-steps.js';

const LOG0 = 0xa0;
const LOG4 = 0xa4;

const WARM_READ_GAS = 100;
const COLD_SLOT_GAS = 2100;
const SET_GAS = 20_000;
const RESET_GAS = 2900;
const CLEAR_REFUND = 4800;
const STIPEND_GAS = 2300n;
const LOG_GAS = 375;
const LOG_BYTE_GAS = 8;

export type Step = 'done' | 'ended' | 'declined';

export class FrameSteps {
  private readonly address: Address;

  constructor(
    private readonly state: RunState,
    private readonly manager: StateManager,
    private readonly journal: Journal,
  ) {
    this.address = toHex(state.env.address.bytes);
  }

  take(opcode: number): Step {
    const { stack, env } = this.state;
    switch (opcode) {
      case 0x00: // STOP
        return 'ended';
      case 0x30: // ADDRESS
        return this.pushAddress(this.address);
      case 0x33: // CALLER
        return this.pushAddress(toHex(env.caller.bytes));
      case 0x51: // MLOAD
      case 0x52: // MSTORE
        // Once the memory is paid for, the step itself is a pure one.
        return stack.length > 0 && this.grow(offsetOf(this.item(0)) + 32) ? 'done' : 'declined';
      case 0x54: // SLOAD
        return stack.length > 0 ? this.load() : 'declined';
      case 0x55: // SSTORE
        return stack.length > 1 && !env.isStatic ? this.store() : 'declined';
      case 0xf3: // RETURN
        return stack.length > 1 ? this.finish() : 'declined';
      default: {
        const isLog = opcode >= LOG0 && opcode <= LOG4 && !env.isStatic;
        return isLog && stack.length >= 2 + opcode - LOG0 ? this.log(opcode - LOG0) : 'declined';
      }
    }
  }

  private item(depth: number): bigint {
    return this.state.stack.peek(depth + 1)[depth] ?? 0n;
  }

  private charge(gas: number): boolean {
    if (this.state.gasLeft < gas) return false;
    this.state.gasLeft -= BigInt(gas);
    return true;
  }

  private advance(): Step {
    this.state.programCounter++;
    return 'done';
  }

  private pushAddress(address: Address): Step {
    if (this.state.stack.length === STACK_LIMIT || !this.charge(2)) return 'declined';
    this.state.stack.push(BigInt(address));
    return this.advance();
  }

  /** Pays for more of the memory that is allocated already. Whether there was any to pay for. */
  private grow(end: number): boolean {
    const { state } = this;
    const words = Math.ceil(end / 32);
    if (words <= state.memoryWordCount || end > state.memory._store.length) return false;
    const cost = 3 * words + Math.floor((words * words) / 512);
    if (!this.charge(cost - Number(state.highestMemCost))) return false;
    state.memoryWordCount = BigInt(words);
    state.highestMemCost = BigInt(cost);
    return true;
  }

  /** The memory that the top two items name, if it is paid for. */
  private span(): Uint8Array | undefined {
    const { memory, memoryWordCount } = this.state;
    const start = offsetOf(this.item(0));
    const end = start + offsetOf(this.item(1));
    const isPaid = end <= memory._store.length && end <= memoryWordCount * 32n;
    return isPaid ? memory._store.subarray(start, end) : undefined;
  }

  private finish(): Step {
    const output = this.span();
    if (!output) return 'declined';
    this.state.interpreter._result.returnValue = output.slice();
    return 'ended';
  }

  private log(topicCount: number): Step {
    const data = this.span();
    if (!data || !this.charge(LOG_GAS * (1 + topicCount) + LOG_BYTE_GAS * data.length)) {
      return 'declined';
    }
    const topics = this.state.stack.popN(2 + topicCount).slice(2);
    const words = topics.map((topic) => wordBytes(slotOf(topic)));
    this.state.interpreter.log(data.slice(), topicCount, words);
    return this.advance();
  }

  /** Charges `warmGas` or `coldGas` (EIP-2929), and leaves the slot warm. */
  private access(slot: Hash, warmGas: number, coldGas: number): boolean {
    const isWarm = this.journal.isWarm(this.address, slot);
    if (!this.charge(isWarm ? warmGas : coldGas)) return false;
    if (!isWarm) this.journal.makeWarm(this.address, slot);
    return true;
  }

  private load(): Step {
    const { stack } = this.state;
    const slot = slotOf(this.item(0));
    if (!this.access(slot, WARM_READ_GAS, COLD_SLOT_GAS)) return 'declined';
    stack.pop();
    stack.push(uintOf(this.manager.overlay.storage(this.address, slot)));
    return this.advance();
  }

  private store(): Step {
    const { state, manager, address } = this;
    if (state.gasLeft <= STIPEND_GAS) return 'declined';
    const [slot, value] = [slotOf(this.item(0)), this.item(1)];
    const original = uintOf(manager.original(address, slot));
    const current = uintOf(manager.overlay.storage(address, slot));
    const { gas, refund } = priceOfStore(original, current, value);
    if (!this.access(slot, gas, gas + COLD_SLOT_GAS)) return 'declined';
    state.stack.popN(2);
    state.gasRefund += BigInt(refund);
    manager.overlay.setStorage(address, slot, uintBytes(value));
    return this.advance();
  }
}

/** EIP-2200, with the amounts of EIP-2929 and EIP-3529. */
function priceOfStore(
  original: bigint,
  current: bigint,
  value: bigint,
): { gas: number; refund: number } {
  if (value === current) return { gas: WARM_READ_GAS, refund: 0 };
  const firstWriteGas = original === 0n ? SET_GAS : RESET_GAS;
  let refund = 0;
  if (original !== 0n && value === 0n) refund += CLEAR_REFUND;
  if (original !== 0n && current === 0n) refund -= CLEAR_REFUND;
  if (value === original) refund += firstWriteGas - WARM_READ_GAS;
  return { gas: current === original ? firstWriteGas : WARM_READ_GAS, refund };
}

/** Not a Buffer, whose `slice` would share memory where the library expects a copy. */
function wordBytes(word: Hash): Uint8Array {
  return new Uint8Array(Buffer.from(word.slice(2), 'hex'));
}
