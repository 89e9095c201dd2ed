import { keccakHex } from '../../crypto/hash.js';
import type { Address, Hash } from '../../encoding/hex.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH, type Account } from '../../storage/account.js';
import type { AccountChange } from '../../storage/records.js';
import { NO_BYTES, type StateSource } from '../../storage/state-reader.js';
import { EMPTY_ROOT } from '../../storage/trie/update.js';

/**
 * Changes on top of a state, in flat maps, with checkpoints. Storage roots are not kept up to date
 * here: an account's is that of the state below, or the empty one once its storage is wiped.
 */
export class Overlay implements StateSource {
  private readonly accounts = new Map<Address, Account | undefined>();
  private readonly slots = new Map<Address, Map<Hash, Uint8Array>>();
  private readonly codes = new Map<Hash, Uint8Array>();
  private readonly undos: (() => void)[] = [];
  /** For each open checkpoint, how many undos came before it. */
  private readonly checkpoints: number[] = [];

  constructor(readonly below: StateSource) {}

  account(address: Address): Account | undefined {
    const changed = this.accounts.get(address);
    return changed ?? (this.accounts.has(address) ? undefined : this.below.account(address));
  }

  storage(address: Address, slot: Hash): Uint8Array {
    const changed = this.slots.get(address)?.get(slot);
    if (changed) return changed;
    return this.account(address)?.storageRoot.id ? this.below.storage(address, slot) : NO_BYTES;
  }

  codeByHash(codeHash: Hash): Uint8Array {
    return this.codes.get(codeHash) ?? this.below.codeByHash(codeHash);
  }

  code(address: Address): Uint8Array {
    return this.codeByHash(this.account(address)?.codeHash ?? EMPTY_CODE_HASH);
  }

  /** Creates the account if need be, as do the setters below. */
  setFunds(address: Address, nonce: bigint, balance: bigint): void {
    const { storageRoot, codeHash } = this.account(address) ?? EMPTY_ACCOUNT;
    this.write(this.accounts, address, { nonce, balance, storageRoot, codeHash });
  }

  setCode(address: Address, code: Uint8Array): void {
    const codeHash = keccakHex(code);
    // A copy, because the code may be a view that would keep a much larger buffer alive.
    this.codes.set(codeHash, new Uint8Array(code));
    this.update(address, { codeHash });
  }

  /** The value has no leading zeros. */
  setStorage(address: Address, slot: Hash, value: Uint8Array): void {
    if (!this.accounts.get(address)) this.update(address, {});
    let slots = this.slots.get(address);
    if (!slots) this.write(this.slots, address, (slots = new Map<Hash, Uint8Array>()));
    this.write(slots, slot, value);
  }

  wipeStorage(address: Address): void {
    this.update(address, { storageRoot: EMPTY_ROOT });
    if (this.slots.has(address)) this.write(this.slots, address, new Map());
  }

  delete(address: Address): void {
    if (!this.account(address)) return;
    this.wipeStorage(address);
    this.write(this.accounts, address, undefined);
  }

  get depth(): number {
    return this.checkpoints.length;
  }

  checkpoint(): void {
    this.checkpoints.push(this.undos.length);
  }

  commit(): void {
    this.checkpoints.pop();
    if (this.checkpoints.length === 0) this.undos.length = 0;
  }

  revert(): void {
    for (const undo of this.undos.splice(this.checkpoints.pop() ?? 0).reverse()) undo();
  }

  /** Every account that was written to, whether or not it ended up different. */
  changes(): AccountChange[] {
    return Array.from(this.accounts, ([address, account]) => {
      const slots = this.slots.get(address) ?? [];
      return { address, account, slots: Array.from(slots, ([slot, value]) => ({ slot, value })) };
    });
  }

  /** Repeats what `changes` gave on another overlay of the same state. */
  apply(changes: readonly AccountChange[]): void {
    for (const { address, account, slots } of changes) {
      this.write(this.accounts, address, account);
      for (const { slot, value } of slots) this.setStorage(address, slot, value);
    }
  }

  /** Forgets every change, once the state below has taken them. */
  reset(): void {
    this.accounts.clear();
    this.slots.clear();
    this.codes.clear();
  }

  private update(address: Address, fields: Partial<Account>): void {
    this.write(this.accounts, address, { ...(this.account(address) ?? EMPTY_ACCOUNT), ...fields });
  }

  private write<K, V>(map: Map<K, V>, key: K, value: V): void {
    if (this.checkpoints.length > 0) {
      const before = map.get(key) as V;
      this.undos.push(map.has(key) ? () => map.set(key, before) : () => map.delete(key));
    }
    map.set(key, value);
  }
}

export function slotOf(number: bigint): Hash {
  return `0x${number.toString(16).padStart(64, '0')}`;
}
