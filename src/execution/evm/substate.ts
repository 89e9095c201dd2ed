import type { Address, Hash } from '../../encoding/hex.js';
import { isEmpty } from '../../storage/account.js';
import type { Log } from '../../storage/receipt.js';
import { NO_BYTES } from '../../storage/state-reader.js';
import type { Overlay } from '../state/overlay.js';

/** Its touch outlives a revert, as Ethereum's has since block 2,675,119. */
const RIPEMD160: Address = '0x0000000000000000000000000000000000000003';

export interface Checkpoint {
  readonly undos: number;
  readonly logs: number;
  readonly refund: number;
}

/** What lasts for one transaction. A revert takes time in proportion to what it undoes. */
export class Substate {
  readonly logs: Log[] = [];
  refund = 0;
  /** EIP-2929: addresses, and addresses followed by a slot. */
  private readonly warm = new Set<string>();
  private readonly touched = new Set<Address>();
  private readonly created = new Set<Address>();
  private readonly destroyed = new Set<Address>();
  private readonly transient = new Map<string, Uint8Array>();
  private readonly originals = new Map<string, Uint8Array>();
  private readonly undos: (() => void)[] = [];

  constructor(private readonly state: Overlay) {}

  isWarm(address: Address, slot = ''): boolean {
    return this.warm.has(address + slot);
  }

  /** Returns whether it was cold. */
  makeWarm(address: Address, slot = ''): boolean {
    return this.add(this.warm, address + slot);
  }

  /** No revert undoes this. */
  keepWarm(address: Address, slot = ''): void {
    this.warm.add(address + slot);
  }

  touch(address: Address): void {
    if (address === RIPEMD160) this.touched.add(address);
    else this.add(this.touched, address);
  }

  noteCreated(address: Address): void {
    this.add(this.created, address);
  }

  /** EIP-6780: only a contract that this transaction created can be destroyed. Returns whether it is. */
  destroy(address: Address): boolean {
    if (this.created.has(address)) this.add(this.destroyed, address);
    return this.created.has(address);
  }

  /** A slot's value at the start of the transaction. It must be asked before each write. */
  original(address: Address, slot: Hash, current: Uint8Array): Uint8Array {
    const known = this.originals.get(address + slot);
    if (!known) this.originals.set(address + slot, current);
    return known ?? current;
  }

  loadTransient(address: Address, slot: Hash): Uint8Array {
    return this.transient.get(address + slot) ?? NO_BYTES;
  }

  storeTransient(address: Address, slot: Hash, value: Uint8Array): void {
    const key = address + slot;
    const before = this.transient.get(key) ?? NO_BYTES;
    this.undos.push(() => this.transient.set(key, before));
    this.transient.set(key, value);
  }

  /** Of the state too. It ends with `commit` or `revert`. */
  checkpoint(): Checkpoint {
    this.state.checkpoint();
    return { undos: this.undos.length, logs: this.logs.length, refund: this.refund };
  }

  commit(): void {
    this.state.commit();
  }

  revert({ undos, logs, refund }: Checkpoint): void {
    for (const undo of this.undos.splice(undos).reverse()) undo();
    this.logs.length = logs;
    this.refund = refund;
    this.state.revert();
  }

  /** Removes the accounts that were destroyed, and those that were touched and left empty (EIP-161). */
  finish(): void {
    const { state } = this;
    for (const address of this.destroyed) state.delete(address);
    for (const address of this.touched) {
      const account = state.account(address);
      if (account && isEmpty(account)) state.delete(address);
    }
  }

  private add<T>(set: Set<T>, item: T): boolean {
    if (set.has(item)) return false;
    set.add(item);
    this.undos.push(() => set.delete(item));
    return true;
  }
}
