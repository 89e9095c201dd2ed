/** Who gained and lost what in a transaction. It needs no state, so it works for old ones too. */
import type { Address } from '../../src/encoding/hex.js';
import { ZERO_ADDRESS } from '../../src/encoding/hex.js';

/** The payment of something by one address to another. Without a `to`, it is burned. */
export interface Movement<Asset> {
  readonly from: Address;
  readonly to: Address | undefined;
  readonly amount: bigint;
  /** Movements of the same thing have the same key. DXN has none, and no asset. */
  readonly key?: string;
  readonly asset?: Asset;
}

export interface BalanceChange<Asset> {
  readonly address: Address;
  readonly changes: readonly { readonly asset: Asset | undefined; readonly amount: bigint }[];
}

export function balanceChangesOf<Asset>(
  movements: readonly Movement<Asset>[],
): BalanceChange<Asset>[] {
  const totals = new Map<Address, Map<string, { asset: Asset | undefined; amount: bigint }>>();
  for (const { from, to, amount, key = '', asset } of movements) {
    for (const [address, change] of [
      [from, -amount],
      [to, amount],
    ] as const) {
      // A token is minted from the zero address and burned to it, which holds none.
      if (!address || (asset && address === ZERO_ADDRESS)) continue;
      const own =
        totals.get(address) ?? new Map<string, { asset: Asset | undefined; amount: bigint }>();
      totals.set(address, own.set(key, { asset, amount: (own.get(key)?.amount ?? 0n) + change }));
    }
  }
  return [...totals]
    .map(([address, own]) => ({
      address,
      changes: [...own.values()].filter(({ amount }) => amount !== 0n),
    }))
    .filter(({ changes }) => changes.length > 0);
}
