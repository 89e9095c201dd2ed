import type { Epoch } from '../consensus/model/epoch.js';
import type { Address } from '../encoding/hex.js';

export interface GenesisAccount {
  readonly balance: bigint;
  readonly nonce?: bigint;
  readonly code?: Uint8Array;
  /** Slot to value. */
  readonly storage?: ReadonlyMap<bigint, bigint>;
}

export type Allocation = ReadonlyMap<Address, GenesisAccount>;

/** All that defines a network, as plain data. The genesis hash commits to every field. */
export interface ChainSpec {
  readonly chainId: number;
  readonly genesisTimeMs: number;
  /** In wei, at least 1: the base fee of the genesis block, and the least of any later one. */
  readonly minBaseFee: bigint;
  /** Everything in the first state, the system contracts and EIP-2935's included. */
  readonly allocation: Allocation;
  /** Epoch 0. */
  readonly epoch: Epoch;
}
