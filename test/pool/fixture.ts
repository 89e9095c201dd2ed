import { TransactionPool } from '../../src/pool/transaction-pool.js';
import { ETHER, GWEI, Signer } from '../support/signer.js';

export const CHAIN_ID = 23737;
export const ROOM = { count: 1e6, bytes: 1e9 };
export const [alice, bob, carol] = ['alice', 'bob', 'carol'].map((n) => Signer.named(n, CHAIN_ID));

/** Stands in for the store. A test moves it, and reports to the pool when it chooses. */
export class FakeChain {
  accounts = new Map();
  executed = new Set();
  blockGas = 30_000_000n;

  account = (address) => this.accounts.get(address) ?? { nonce: 0n, balance: 100n * ETHER };
  isExecuted = (hash) => this.executed.has(hash);
  gasLimit = () => this.blockGas;

  set({ address }, fields) {
    this.accounts.set(address, { ...this.account(address), ...fields });
  }

  /** Stores a block with the sender's next transaction, and gives its outcome. */
  execute(signer, { hash }) {
    this.set(signer, { nonce: this.account(signer.address).nonce + 1n });
    this.executed.add(hash);
    return outcomeOf({ executed: [hash], debited: [signer.address] });
  }
}

export function outcomeOf(fields) {
  return { nextBaseFee: GWEI, executed: [], dropped: [], released: [], debited: [], ...fields };
}

export function poolOn(chain, options = {}) {
  const defaults = { chainId: CHAIN_ID, baseFee: GWEI, minBaseFee: 7n, allowUnprotected: false };
  return new TransactionPool({ ...defaults, chain, ...options });
}
