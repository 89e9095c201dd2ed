import { keccak_256 } from '@noble/hashes/sha3.js';
import * as c from '../encoding/codec.js';
import { fromHex, toHex, wordOf, type Address, type Hash } from '../encoding/hex.js';
import { fieldOf, readBytesList, readQuantity } from './answers.js';
import { check } from './errors.js';
import { EMPTY_TRIE, provenValue } from './trie-proof.js';

interface Account {
  readonly nonce: bigint;
  /** In wei. */
  readonly balance: bigint;
  readonly storageRoot: Hash;
  readonly codeHash: Hash;
}

export interface VerifiedAccount extends Account {
  /** The value of each slot that was asked for, in the same order. */
  readonly storage: readonly bigint[];
}

const accountCodec = c.struct<Account>({
  nonce: c.uint256,
  balance: c.uint256,
  storageRoot: c.hash,
  codeHash: c.hash,
});

const NO_ACCOUNT: Account = {
  nonce: 0n,
  balance: 0n,
  storageRoot: EMPTY_TRIE,
  codeHash: toHex(keccak_256(new Uint8Array())),
};

/** Takes every value from the proofs of an `eth_getProof` answer, and holds its claims to them. */
export function provenAccount(
  stateRoot: Hash,
  address: Address,
  slots: readonly bigint[],
  answer: unknown,
): VerifiedAccount {
  const leaf = provenValue(stateRoot, fromHex(address), readBytesList(answer, 'accountProof'));
  const account = leaf ? c.decode(accountCodec, leaf) : NO_ACCOUNT;
  for (const name of ['nonce', 'balance'] as const) {
    const claimed = readQuantity(answer, name);
    check(claimed === account[name], `the node's ${name} of ${address} is not the proven one`);
  }

  const storage = slots.map((slot, index) => {
    const entry = fieldOf(fieldOf(answer, 'storageProof'), index);
    const key = wordOf(slot);
    const stored = provenValue(account.storageRoot, fromHex(key), readBytesList(entry, 'proof'));
    const value = stored ? c.decode(c.uint256, stored) : 0n;
    const claimed = readQuantity(entry, 'value');
    check(claimed === value, `the node's value of slot ${key} is not the proven one`);
    return value;
  });
  return { ...account, storage };
}
