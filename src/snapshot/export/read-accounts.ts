import { rlpPayload } from '../../encoding/rlp-reader.js';
import { toHex, type Address, type Hex } from '../../encoding/hex.js';
import { uintOf } from '../../encoding/rlp-writer.js';
import { decodeAccount, type Account } from '../../storage/account.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { leavesOf } from '../../storage/trie/walk.js';

/** The tries hold only hashes, and the first release did not note what it hashed. */
export class MissingPreimageError extends Error {
  override name = 'MissingPreimageError';
}

/** An account as it is written out. Its storage is read only as it is needed. */
export interface ExportedAccount {
  readonly balance: bigint;
  readonly nonce?: bigint;
  readonly code?: Uint8Array;
  readonly storage?: Iterable<readonly [slot: bigint, value: bigint]>;
}

export type Accounts = Iterable<readonly [Address, ExportedAccount]>;

/** Every account after a block, in the order of the trie. */
export function* readAccounts(store: ChainStore, number: number): Accounts {
  const { nodes, rootId } = store.trieAt(number);
  const state = store.stateAt(number);

  function nameOf(key: string): Hex {
    const name = store.preimage(key);
    if (!name) throw new MissingPreimageError();
    return toHex(name);
  }

  function* storageOf({ storageRoot }: Account): Generator<[bigint, bigint]> {
    for (const [key, { value }] of leavesOf(nodes, storageRoot.id)) {
      yield [BigInt(nameOf(key)), uintOf(rlpPayload(value))];
    }
  }

  for (const [key, leaf] of leavesOf(nodes, rootId)) {
    const account = decodeAccount(leaf);
    const { balance, nonce, codeHash } = account;
    yield [
      nameOf(key),
      { balance, nonce, code: state.codeByHash(codeHash), storage: storageOf(account) },
    ];
  }
}
