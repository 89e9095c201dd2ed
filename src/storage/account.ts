import { RLP } from '@ethereumjs/rlp';
import * as c from '../encoding/codec.js';
import { toHex, type Hash } from '../encoding/hex.js';
import { rlpHex, rlpList, rlpUint } from '../encoding/rlp-writer.js';
import type { Leaf } from './trie/node.js';
import { EMPTY_ROOT, type Root } from './trie/update.js';

export interface Account {
  readonly nonce: bigint;
  readonly balance: bigint;
  readonly storageRoot: Root;
  readonly codeHash: Hash;
}

export const EMPTY_CODE_HASH: Hash =
  '0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470';

export const EMPTY_ACCOUNT: Account = {
  nonce: 0n,
  balance: 0n,
  storageRoot: EMPTY_ROOT,
  codeHash: EMPTY_CODE_HASH,
};

/** As EIP-161 defines it. */
export function isEmpty({ nonce, balance, codeHash }: Account): boolean {
  return nonce === 0n && balance === 0n && codeHash === EMPTY_CODE_HASH;
}

const NO_STORAGE = rlpHex(EMPTY_ROOT.hash);
const NO_CODE = rlpHex(EMPTY_CODE_HASH);

export function encodeAccount({ nonce, balance, storageRoot, codeHash }: Account): Uint8Array {
  return rlpList([
    rlpUint(nonce),
    rlpUint(balance),
    storageRoot.id === 0 ? NO_STORAGE : rlpHex(storageRoot.hash),
    codeHash === EMPTY_CODE_HASH ? NO_CODE : rlpHex(codeHash),
  ]);
}

const leafCodec = c.struct({ nonce: c.uint256, balance: c.uint256, root: c.hash, code: c.hash });

/** An account's two hashes end its encoding, so they can be read without decoding the rest. */
export function hashesOfAccount({ value }: Leaf): { storageRoot: Hash; codeHash: Hash } {
  return { storageRoot: toHex(value.subarray(-65, -33)), codeHash: toHex(value.subarray(-32)) };
}

export function decodeAccount({ value, link }: Leaf): Account {
  const { nonce, balance, root, code } = leafCodec.unpack(RLP.decode(value));
  return {
    nonce,
    balance,
    storageRoot: link === 0 ? EMPTY_ROOT : { id: link, hash: root },
    codeHash: code === EMPTY_CODE_HASH ? EMPTY_CODE_HASH : code,
  };
}
