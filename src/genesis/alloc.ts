/** A first state in the form of go-ethereum's `alloc`, as `dexon export` writes it. */
import { z } from 'zod';
import type { Address } from '../encoding/hex.js';
import type { Allocation, GenesisAccount } from '../execution/chain-spec.js';
import { RANDOMNESS_ADDRESS } from '../system/addresses.js';
import { checkJson, fieldError, parseJson, type JsonFile } from './read-json.js';
import { RESERVED_ADDRESSES } from './reserved.js';
import { typedAccountsSchema } from './schemas.js';

/** The file is the `alloc` itself, or a genesis of go-ethereum's that has one. */
export function parseAlloc(file: JsonFile): Allocation {
  const value = parseJson(file);
  const isWrapped = typeof value === 'object' && value !== null && 'alloc' in value;
  const alloc = isWrapped
    ? checkJson(z.object({ alloc: typedAccountsSchema }), value, file).alloc
    : checkJson(typedAccountsSchema, value, file);
  for (const address of RESERVED_ADDRESSES) {
    const account = alloc.get(address);
    if (account === undefined || isCarriedOver(address, account)) continue;
    throw fieldError(file, [...(isWrapped ? ['alloc'] : []), address], 'is reserved; leave it out');
  }
  return alloc;
}

/** Randomness keeps its storage across a relaunch, so that results stand and no id is used twice. */
function isCarriedOver(address: Address, { balance, nonce, code }: GenesisAccount): boolean {
  return address === RANDOMNESS_ADDRESS && balance === 0n && !nonce && !code?.length;
}
