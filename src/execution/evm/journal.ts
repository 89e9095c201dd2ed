/**
 * A substate, as @ethereumjs/evm wants to see it. The library's own journal copies its whole history
 * at each revert, so that one transaction of calls that revert would take minutes.
 */
import assert from 'node:assert/strict';
import type { Account, Address as VmAddress } from '@ethereumjs/util';
import { toHex, type Address, type Hex } from '../../encoding/hex.js';
import type { StateManager } from '../state/state-manager.js';
import { Substate, type Checkpoint } from './substate.js';

const DONE = Promise.resolve();

export class Journal {
  /** For eth_createAccessList, and so in the library's form: without the 0x. */
  accessList: Map<string, Set<string>> | undefined;
  private substate: Substate;
  private checkpoints: Checkpoint[] = [];

  constructor(private readonly manager: StateManager) {
    this.substate = new Substate(manager.overlay);
  }

  checkpoint(): Promise<void> {
    this.checkpoints.push(this.substate.checkpoint());
    return DONE;
  }

  commit(): Promise<void> {
    this.checkpoints.pop();
    this.substate.commit();
    return DONE;
  }

  revert(): Promise<void> {
    const checkpoint = this.checkpoints.pop();
    assert(checkpoint, 'the library reverts only what it has begun');
    this.substate.revert(checkpoint);
    return DONE;
  }

  /** Ends a transaction. */
  cleanup(): Promise<void> {
    this.substate.finish();
    this.cleanJournal();
    this.accessList = undefined;
    return DONE;
  }

  cleanJournal(): void {
    this.substate = new Substate(this.manager.overlay);
    this.checkpoints = [];
  }

  putAccount(address: VmAddress, account: Account | undefined): Promise<void> {
    this.substate.touch(toHex(address.bytes));
    return this.manager.putAccount(address, account);
  }

  deleteAccount(address: VmAddress): Promise<void> {
    return this.manager.deleteAccount(address);
  }

  isWarmedAddress(address: Uint8Array): boolean {
    return this.substate.isWarm(toHex(address));
  }

  isWarmedStorage(address: Uint8Array, slot: Uint8Array): boolean {
    return this.substate.isWarm(toHex(address), toHex(slot));
  }

  addWarmedAddress(address: Uint8Array): void {
    this.substate.makeWarm(toHex(address));
    this.report(toHex(address), '');
  }

  addWarmedStorage(address: Uint8Array, slot: Uint8Array): void {
    this.substate.makeWarm(toHex(address), toHex(slot));
    this.report(toHex(address), toHex(slot));
  }

  addAlwaysWarmAddress(address: string, isListed = false): void {
    this.substate.keepWarm(prefixed(address));
    if (isListed) this.report(prefixed(address), '');
  }

  addAlwaysWarmSlot(address: string, slot: string, isListed = false): void {
    this.substate.keepWarm(prefixed(address), prefixed(slot));
    if (isListed) this.report(prefixed(address), prefixed(slot));
  }

  startReportingAccessList(): void {
    this.accessList = new Map();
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
