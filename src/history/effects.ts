/** What a transaction did inside contracts. Its plain twin is the RPC's call tracer. */
import type { Address } from '../encoding/hex.js';
import type { Observer } from '../execution/evm/environment.js';
import type { Message, Result } from '../execution/evm/message.js';
import type { Machine } from '../execution/vm-at.js';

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

/** The other kinds of call run the callee's code on the caller's account, or pay nobody. */
const OPERATION_TYPES: Partial<Record<Message['kind'], Operation['type']>> = {
  CALL: 'transfer',
  CREATE: 'create',
  CREATE2: 'create2',
};

export class EffectRecorder implements Observer {
  readonly reached = new Set<Address>();
  readonly operations: Operation[] = [];
  /** For each call under way, the number of operations that came before it. */
  readonly #starts: number[] = [];

  constructor(private readonly machine: Machine) {}

  enter({ kind, code, caller, address, value, depth }: Message): void {
    this.#starts.push(this.operations.length);
    if (depth === 0) return;
    const callee = typeof code === 'string' ? code : address;
    if (!this.machine.precompileAt(callee)) this.reached.add(callee);
    const type = OPERATION_TYPES[kind];
    if (!type || (type === 'transfer' && value === 0n)) return;
    this.operations.push({ type, from: caller, to: address, value });
  }

  exit(_: Message, { fault }: Result): void {
    const start = this.#starts.pop() ?? 0;
    if (fault) this.operations.length = start;
  }

  selfDestruct(from: Address, to: Address, value: bigint): void {
    this.reached.add(to);
    this.operations.push({ type: 'selfdestruct', from, to, value });
  }
}
