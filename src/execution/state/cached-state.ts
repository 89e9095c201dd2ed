import type { Address, Hash } from '../../encoding/hex.js';
import type { Account } from '../../storage/account.js';
import { BoundedCache } from '../../storage/bounded-cache.js';
import type { StateReader, StateSource } from '../../storage/state-reader.js';

/** Each is the size of one generation of a cache. */
const CACHED_ACCOUNTS = 4096;
const CACHED_SLOTS = 4096;

/** A stored state for running code on, which asks for the same few accounts again and again. */
export class CachedState implements StateSource {
  /** Null for an account known not to exist. */
  private readonly accounts = new BoundedCache<Address, Account | null>(CACHED_ACCOUNTS);
  private readonly slots = new BoundedCache<string, Uint8Array>(CACHED_SLOTS);

  constructor(private readonly reader: StateReader) {}

  account(address: Address): Account | undefined {
    return this.accounts.load(address, () => this.reader.account(address) ?? null) ?? undefined;
  }

  storage(address: Address, slot: Hash): Uint8Array {
    return this.slots.load(address + slot, () => this.reader.slotOf(this.account(address), slot));
  }

  codeByHash(codeHash: Hash): Uint8Array {
    return this.reader.codeByHash(codeHash);
  }
}
