import type { Address, Hex } from '../../src/encoding/hex.js';
import { readImplementation, type Implementation } from '../contracts/proxy.js';
import { readTokenFacts, type TokenFacts } from '../contracts/tokens.js';
import type { Head } from '../chain/head.js';
import { node, type Creation, type IndexStatus } from '../chain/node.js';

export interface Account {
  readonly address: Address;
  readonly balance: bigint;
  readonly nonce: number;
  readonly code: Hex | undefined;
  /** False for an account that only delegates its code (EIP-7702). */
  readonly isContract: boolean;
  readonly implementation?: (Implementation & { readonly code: Hex }) | undefined;
  readonly creation?: Creation | null;
  readonly token?: TokenFacts | undefined;
  /** Null if the node keeps no address index. */
  readonly index: IndexStatus | null;
}

export async function readAccount(address: Address, head: Head): Promise<Account> {
  const [balance, nonce, code, index] = await Promise.all([
    node.getBalance({ address, ...head.at }),
    node.getTransactionCount({ address, ...head.at }),
    node.getCode({ address, ...head.at }),
    node.request({ method: 'dexon_indexStatus' }),
  ]);
  const account = { address, balance, nonce, code, index, isContract: false };
  if (!code) return account;

  const [found, token, creation] = await Promise.all([
    readImplementation(address, code, head),
    readTokenFacts(address, head),
    // An index that is still being built refuses, and the page says that it is.
    index &&
      node.request({ method: 'ots_getContractCreator', params: [address] }).catch(() => null),
  ]);
  const implementation = found && {
    ...found,
    code: (await node.getCode({ address: found.address, ...head.at })) ?? '0x',
  };
  return { ...account, isContract: found?.kind !== 'EIP-7702', implementation, token, creation };
}
