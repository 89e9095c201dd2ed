import type { Address, Hash } from '../../encoding/hex.js';
import { rlpBytes } from '../../encoding/rlp-writer.js';
import { EMPTY_CODE_HASH, encodeAccount, type Account } from '../../storage/account.js';
import { BoundedCache } from '../../storage/bounded-cache.js';
import type { AccountChange } from '../../storage/records.js';
import { NO_BYTES, readSlot, StateReader, trieKeyOf } from '../../storage/state-reader.js';
import type { StateSource } from '../../storage/state-reader.js';
import type { StateStore } from '../../storage/state-table.js';
import { discardTrie, EMPTY_ROOT, updateTrie } from '../../storage/trie/update.js';
import type { Change, Root } from '../../storage/trie/update.js';
import type { Overlay } from './overlay.js';

/** Each is the size of one generation of a cache. */
const CACHED_ACCOUNTS = 16_384;
const CACHED_SLOTS = 16_384;
/** Small, because our EVM keeps the code that it runs in a cache of its own. */
const CACHED_CODE_BYTES = 1024 * 1024;

/** The newest state: flat maps of what was used lately, in front of the trie. */
export class FlatState implements StateSource {
  private trie: StateReader;
  /** Null for an account known not to exist. */
  private readonly accounts = new BoundedCache<Address, Account | null>(CACHED_ACCOUNTS);
  private readonly slots = new BoundedCache<string, Uint8Array>(CACHED_SLOTS);
  private readonly codes = new BoundedCache<Hash, Uint8Array>(
    CACHED_CODE_BYTES,
    (code) => code.length + 100,
  );

  constructor(
    private readonly store: StateStore,
    root: Root,
  ) {
    this.trie = new StateReader(store, root);
  }

  get root(): Root {
    return this.trie.root;
  }

  account(address: Address): Account | undefined {
    let account = this.accounts.get(address);
    if (account === undefined) {
      account = this.trie.account(address) ?? null;
      this.accounts.set(address, account);
    }
    return account ?? undefined;
  }

  storage(address: Address, slot: Hash): Uint8Array {
    let value = this.slots.get(address + slot);
    if (!value) {
      value = readSlot(this.store, this.account(address)?.storageRoot ?? EMPTY_ROOT, slot);
      this.slots.set(address + slot, value);
    }
    return value;
  }

  codeByHash(codeHash: Hash): Uint8Array {
    if (codeHash === EMPTY_CODE_HASH) return NO_BYTES;
    let code = this.codes.get(codeHash);
    if (!code) this.codes.set(codeHash, (code = this.store.loadCode(codeHash)));
    return code;
  }

  /**
   * Moves an overlay's changes into the trie, and leaves the overlay empty.
   * Returns the accounts whose nonce changed or whose balance fell.
   */
  absorb(overlay: Overlay): Address[] {
    const leaves: Change[] = [];
    const debited: Address[] = [];
    for (const change of overlay.changes()) {
      const { address, account } = change;
      const before = this.account(address);
      const storageRoot = this.absorbStorage(change, before?.storageRoot ?? EMPTY_ROOT);
      const after = account && { ...account, storageRoot };
      if (isSame(before, after)) continue;
      if (after && after.codeHash !== (before?.codeHash ?? EMPTY_CODE_HASH)) {
        this.store.saveCode(after.codeHash, overlay.codeByHash(after.codeHash));
      }
      if (isDebited(before, after)) debited.push(address);
      this.accounts.set(address, after ?? null);
      const value = after && encodeAccount(after);
      const key = trieKeyOf(address);
      if (!before) this.store.savePreimage(key, address);
      leaves.push({ key, value, link: storageRoot.id });
    }
    this.trie = new StateReader(this.store, updateTrie(this.store, this.root, leaves));
    overlay.reset();
    return debited;
  }

  private absorbStorage({ address, account, slots }: AccountChange, before: Root): Root {
    const base = account?.storageRoot ?? EMPTY_ROOT;
    if (base.id !== before.id) {
      discardTrie(this.store, before.id);
      // Since EIP-6780 only an account that genesis left empty, yet with storage, can come here.
      this.slots.clear();
    }
    const leaves: Change[] = [];
    for (const { slot, value } of slots) {
      const known = base.id === 0 ? NO_BYTES : this.slots.get(address + slot);
      if (known && Buffer.compare(known, value) === 0) continue;
      this.slots.set(address + slot, new Uint8Array(value));
      const encoded = value.length > 0 ? rlpBytes(value) : undefined;
      const key = trieKeyOf(slot);
      if (encoded && !known?.length) this.store.savePreimage(key, slot);
      leaves.push({ key, value: encoded, link: 0 });
    }
    return updateTrie(this.store, base, leaves);
  }
}

function isSame(a: Account | undefined, b: Account | undefined): boolean {
  return (
    a?.nonce === b?.nonce &&
    a?.balance === b?.balance &&
    a?.codeHash === b?.codeHash &&
    a?.storageRoot.id === b?.storageRoot.id
  );
}

function isDebited(before: Account | undefined, after: Account | undefined): boolean {
  if ((before?.nonce ?? 0n) !== (after?.nonce ?? 0n)) return true;
  return (after?.balance ?? 0n) < (before?.balance ?? 0n);
}
