/**
 * What is warm (EIP-2929) and what was touched (EIP-161) in one transaction. It stands in for the
 * library's journal, which copies its whole history at each revert: one transaction of calls that
 * revert would take minutes.
 */
import type { Account, Address as VmAddress } from '@ethereumjs/util';
import { toHex, type Address, type Hex } from '../../encoding/hex.js';
import { isEmpty } from '../../storage/account.js';
import type { StateManager } from '../state/state-manager.js';

/** Its touch outlives a revert, as Ethereum's has since block 2,675,119. */
const RIPEMD160: Address = '0x0000000000000000000000000000000000000003';

export class Journal {
  /** For eth_createAccessList, and so in the library's form: without the 0x. */
  accessList: Map<string, Set<string>> | undefined;
  /** Addresses, and addresses followed by a slot. */
  private warm = new Set<string>();
  private touched = new Set<Address>();
  private added: { readonly set: Set<string>; readonly key: string }[] = [];
  /** For each open checkpoint, how many additions came before it. */
  private checkpoints: number[] = [];

  constructor(private readonly manager: StateManager) {}

  isWarm(address: Address, slot = ''): boolean {
    return this.warm.has(address + slot);
  }

  makeWarm(address: Address, slot = ''): void {
    this.add(this.warm, address + slot);
    this.report(address, slot);
  }

  touch(address: Address): void {
    if (address === RIPEMD160) this.touched.add(address);
    else this.add(this.touched, address);
  }

  // The rest is what the library calls.

  checkpoint(): Promise<void> {
    this.checkpoints.push(this.added.length);
    return this.manager.checkpoint();
  }

  commit(): Promise<void> {
    this.checkpoints.pop();
    return this.manager.commit();
  }

  revert(): Promise<void> {
    for (const { set, key } of this.added.splice(this.checkpoints.pop() ?? 0)) set.delete(key);
    return this.manager.revert();
  }

  /** Ends a transaction: the accounts that it touched and left empty cease to exist. */
  cleanup(): Promise<void> {
    const { overlay } = this.manager;
    for (const address of this.touched) {
      const account = overlay.account(address);
      if (account && isEmpty(account)) overlay.delete(address);
    }
    this.cleanJournal();
    this.accessList = undefined;
    return Promise.resolve();
  }

  cleanJournal(): void {
    this.warm = new Set();
    this.touched = new Set();
    this.added = [];
    this.checkpoints = [];
  }

  putAccount(address: VmAddress, account: Account | undefined): Promise<void> {
    this.touch(toHex(address.bytes));
    return this.manager.putAccount(address, account);
  }

  deleteAccount(address: VmAddress): Promise<void> {
    return this.manager.deleteAccount(address);
  }

  isWarmedAddress(address: Uint8Array): boolean {
    return this.isWarm(toHex(address));
  }

  isWarmedStorage(address: Uint8Array, slot: Uint8Array): boolean {
    return this.isWarm(toHex(address), toHex(slot));
  }

  addWarmedAddress(address: Uint8Array): void {
    this.makeWarm(toHex(address));
  }

  addWarmedStorage(address: Uint8Array, slot: Uint8Array): void {
    this.makeWarm(toHex(address), toHex(slot));
  }

  addAlwaysWarmAddress(address: string, isListed = false): void {
    this.warm.add(prefixed(address));
    if (isListed) this.report(prefixed(address), '');
  }

  addAlwaysWarmSlot(address: string, slot: string, isListed = false): void {
    this.warm.add(prefixed(address) + prefixed(slot));
    if (isListed) this.report(prefixed(address), prefixed(slot));
  }

  startReportingAccessList(): void {
    this.accessList = new Map();
  }

  private add(set: Set<string>, key: string): void {
    if (set.has(key)) return;
    set.add(key);
    this.added.push({ set, key });
  }

  private report(address: Address, slot: string): void {
    if (!this.accessList) return;
    const slots = this.accessList.get(address.slice(2)) ?? new Set();
    this.accessList.set(address.slice(2), slot === '' ? slots : slots.add(slot.slice(2)));
  }
}

function prefixed(hex: string): Hex {
  return hex.startsWith('0x') ? (hex as Hex) : `0x${hex}`;
}
