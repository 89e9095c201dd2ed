import type { Address } from '../encoding/hex.js';
import { authoritiesOf } from '../transaction/authorities.js';
import type { CheckedTransaction } from '../transaction/transaction.js';

/** The pool's EIP-7702 transactions, by each account and nonce that their authorizations use. */
export class AuthorizationIndex {
  private readonly carriers = new Map<string, Set<CheckedTransaction>>();

  add(transaction: CheckedTransaction): void {
    for (const key of keysOf(transaction)) {
      const carriers = this.carriers.get(key) ?? new Set<CheckedTransaction>();
      this.carriers.set(key, carriers.add(transaction));
    }
  }

  delete(transaction: CheckedTransaction): void {
    for (const key of keysOf(transaction)) {
      const carriers = this.carriers.get(key);
      carriers?.delete(transaction);
      if (carriers?.size === 0) this.carriers.delete(key);
    }
  }

  carriersOf(address: Address, nonce: bigint): CheckedTransaction[] {
    return [...(this.carriers.get(keyOf(address, nonce)) ?? [])];
  }
}

function keysOf(transaction: CheckedTransaction): string[] {
  return authoritiesOf(transaction).map(({ address, nonce }) => keyOf(address, nonce));
}

function keyOf(address: Address, nonce: bigint): string {
  return address + nonce.toString();
}
