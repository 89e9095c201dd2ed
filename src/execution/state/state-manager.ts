import type { AccountFields, StateManagerInterface } from '@ethereumjs/common';
import { Account, KECCAK256_NULL, KECCAK256_RLP, Address } from '@ethereumjs/util';
import { fromHex, toHex, type Hex } from '../../encoding/hex.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH } from '../../storage/account.js';
import { Overlay } from './overlay.js';

const DONE = Promise.resolve();

/**
 * An overlay, as @ethereumjs/vm wants to see it. It has no trie, so it knows no state root. Of an
 * account that is put it takes the nonce and balance: code and storage have their own setters.
 */
export class StateManager implements StateManagerInterface {
  private readonly originals = new Map<string, Uint8Array>();

  readonly originalStorageCache = {
    get: (address: Address, slot: Uint8Array): Promise<Uint8Array> =>
      Promise.resolve(this.original(hexOf(address), toHex(slot))),
    clear: (): void => this.originals.clear(),
  };

  constructor(readonly overlay: Overlay) {}

  /** A slot's value at the start of the transaction. SSTORE asks before each write. */
  original(address: Hex, slot: Hex): Uint8Array {
    const key = address + slot;
    let value = this.originals.get(key);
    if (!value) this.originals.set(key, (value = this.overlay.storage(address, slot)));
    return value;
  }

  getAccount(address: Address): Promise<Account | undefined> {
    const found = this.overlay.account(hexOf(address));
    if (!found) return Promise.resolve(undefined);
    const storageRoot = found.storageRoot.id ? fromHex(found.storageRoot.hash) : KECCAK256_RLP;
    const codeHash = found.codeHash === EMPTY_CODE_HASH ? KECCAK256_NULL : fromHex(found.codeHash);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- `createAccount` converts each field again
    return Promise.resolve(new Account(found.nonce, found.balance, storageRoot, codeHash));
  }

  putAccount(address: Address, account?: Account): Promise<void> {
    if (!account) return this.deleteAccount(address);
    this.overlay.setFunds(hexOf(address), account.nonce, account.balance);
    return DONE;
  }

  deleteAccount(address: Address): Promise<void> {
    this.overlay.delete(hexOf(address));
    return DONE;
  }

  modifyAccountFields(address: Address, fields: AccountFields): Promise<void> {
    const { nonce, balance } = this.overlay.account(hexOf(address)) ?? EMPTY_ACCOUNT;
    this.overlay.setFunds(hexOf(address), fields.nonce ?? nonce, fields.balance ?? balance);
    return DONE;
  }

  getCode(address: Address): Promise<Uint8Array> {
    return Promise.resolve(this.overlay.code(hexOf(address)));
  }

  getCodeSize(address: Address): Promise<number> {
    return Promise.resolve(this.overlay.code(hexOf(address)).length);
  }

  putCode(address: Address, code: Uint8Array): Promise<void> {
    this.overlay.setCode(hexOf(address), code);
    return DONE;
  }

  getStorage(address: Address, slot: Uint8Array): Promise<Uint8Array> {
    return Promise.resolve(this.overlay.storage(hexOf(address), toHex(slot)));
  }

  putStorage(address: Address, slot: Uint8Array, value: Uint8Array): Promise<void> {
    let zeros = 0;
    while (value[zeros] === 0) zeros++;
    this.overlay.setStorage(hexOf(address), toHex(slot), value.slice(zeros));
    return DONE;
  }

  clearStorage(address: Address): Promise<void> {
    this.overlay.wipeStorage(hexOf(address));
    return DONE;
  }

  checkpoint(): Promise<void> {
    this.overlay.checkpoint();
    return DONE;
  }

  commit(): Promise<void> {
    this.overlay.commit();
    return DONE;
  }

  revert(): Promise<void> {
    this.overlay.revert();
    return DONE;
  }

  clearCaches(): void {
    this.originals.clear();
  }

  /** Its changes stay its own. */
  shallowCopy(): StateManager {
    return new StateManager(new Overlay(this.overlay));
  }

  getStateRoot = noTrie;
  setStateRoot = noTrie;
  hasStateRoot = noTrie;
}

function noTrie(): Promise<never> {
  return Promise.reject(new Error('a state root exists only once a block is complete'));
}

export function vmAddress(address: Hex): Address {
  return new Address(fromHex(address));
}

function hexOf(address: Address): Hex {
  return toHex(address.bytes);
}
