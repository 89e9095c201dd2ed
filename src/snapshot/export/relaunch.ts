import assert from 'node:assert/strict';
import type { Address } from '../../encoding/hex.js';
import { RESERVED_ADDRESSES } from '../../genesis/reserved.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { RANDOMNESS_ADDRESS, STAKING_ADDRESS } from '../../system/addresses.js';
import { readDeposits, type Debt } from './deposits.js';
import { carryRandomness } from './randomness.js';
import { readAccounts, type Accounts } from './read-accounts.js';

export interface Relaunch {
  readonly accounts: Accounts;
  /** What the system contracts owed, by account. It is part of the balances in `accounts`. */
  readonly returned: ReadonlyMap<Address, bigint>;
  /** The rest of the reserved accounts' coins: burned ones, and tips that were not shared out yet. */
  readonly leftOut: bigint;
}

const sumOf = (debts: readonly Debt[]): bigint => debts.reduce((sum, d) => sum + d.amount, 0n);

/** The state after a block as a new network takes it, which makes its own system contracts. */
export async function prepareRelaunch(store: ChainStore, number: number): Promise<Relaunch> {
  const state = store.stateAt(number);
  const balanceOf = (address: Address): bigint => state.account(address)?.balance ?? 0n;
  const deposits = await readDeposits(store, number);
  const randomness = carryRandomness(state);
  assert(sumOf(deposits) <= balanceOf(STAKING_ADDRESS), 'Staking holds all that it owes');
  assert(sumOf(randomness.debts) <= balanceOf(RANDOMNESS_ADDRESS), 'so does Randomness');

  const reserved = new Set(RESERVED_ADDRESSES);
  // Anyone can make Multicall3 a delegator or a requester, but nobody has the key of such an account.
  const debts = [...deposits, ...randomness.debts].filter(({ to }) => !reserved.has(to));
  const returned = new Map<Address, bigint>();
  for (const { to, amount } of debts) returned.set(to, (returned.get(to) ?? 0n) + amount);

  function* accounts(): Accounts {
    for (const [address, account] of readAccounts(store, number)) {
      if (reserved.has(address)) continue;
      yield [address, { ...account, balance: account.balance + (returned.get(address) ?? 0n) }];
    }
    for (const [address, balance] of returned) {
      if (!state.account(address)) yield [address, { balance }];
    }
    const { storage } = randomness;
    if (storage.size > 0) yield [RANDOMNESS_ADDRESS, { balance: 0n, storage }];
  }

  const held = [...reserved].reduce((sum, address) => sum + balanceOf(address), 0n);
  return { accounts: accounts(), returned, leftOut: held - sumOf(debts) };
}
