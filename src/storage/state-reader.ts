import { keccakHex } from '../crypto/hash.js';
import type { Address, Hash, Hex } from '../encoding/hex.js';
import { rlpPayload } from '../encoding/rlp-reader.js';
import { decodeAccount, EMPTY_CODE_HASH, type Account } from './account.js';
import { findLeaf, prove, type NodeSource } from './trie/read.js';
import type { Root } from './trie/update.js';

export const NO_BYTES: Uint8Array = new Uint8Array();

export interface StateSource {
  account(address: Address): Account | undefined;
  /** Big-endian without leading zeros, so an unset slot gives no bytes. */
  storage(address: Address, slot: Hash): Uint8Array;
  codeByHash(codeHash: Hash): Uint8Array;
}

export interface StateData extends NodeSource {
  loadCode(codeHash: Hash): Uint8Array;
}

/** The key of an address in the state trie, or of a slot in a storage trie. */
export function trieKeyOf(name: Hex): string {
  return keccakHex(Buffer.from(name.slice(2), 'hex')).slice(2);
}

export function readSlot(nodes: NodeSource, storageRoot: Root, slot: Hash): Uint8Array {
  const leaf = storageRoot.id === 0 ? undefined : findLeaf(nodes, storageRoot.id, trieKeyOf(slot));
  return leaf ? rlpPayload(leaf.value).slice() : NO_BYTES;
}

/** The state after one block. Later blocks never change what it answers. */
export class StateReader implements StateSource {
  constructor(
    private readonly data: StateData,
    readonly root: Root,
  ) {}

  account(address: Address): Account | undefined {
    const leaf = findLeaf(this.data, this.root.id, trieKeyOf(address));
    return leaf && decodeAccount(leaf);
  }

  storage(address: Address, slot: Hash): Uint8Array {
    return this.slotOf(this.account(address), slot);
  }

  /** For a caller that already has the account, as this state gave it. */
  slotOf(account: Account | undefined, slot: Hash): Uint8Array {
    return account ? readSlot(this.data, account.storageRoot, slot) : NO_BYTES;
  }

  codeByHash(codeHash: Hash): Uint8Array {
    return codeHash === EMPTY_CODE_HASH ? NO_BYTES : this.data.loadCode(codeHash);
  }

  code(address: Address): Uint8Array {
    return this.codeByHash(this.account(address)?.codeHash ?? EMPTY_CODE_HASH);
  }

  /** EIP-1186's `accountProof`. */
  proveAccount(address: Address): Uint8Array[] {
    return prove(this.data, this.root.id, trieKeyOf(address));
  }

  /** The `proof` of one of EIP-1186's `storageProof` items. */
  proveStorage(address: Address, slot: Hash): Uint8Array[] {
    return prove(this.data, this.account(address)?.storageRoot.id ?? 0, trieKeyOf(slot));
  }
}
