import type { Epoch } from '../consensus/model/epoch.js';
import type { Allocation, ChainSpec } from '../execution/chain-spec.js';

/** What a network's definition and its genesis have in common. */
export interface NetworkProfile {
  /** For people: wallets and the explorer show it. */
  readonly name: string;
  readonly chainId: number;
  /** Its coins are worthless: it may have a faucet, and under four nodes. */
  readonly development: boolean;
  readonly timeMs: number;
  readonly minBaseFee: bigint;
}

/** The contents of genesis.json. It needs nothing from the release that made it. */
export interface Genesis extends NetworkProfile {
  readonly epoch: Epoch;
  /** Every account, with the code and storage of the system contracts. */
  readonly accounts: Allocation;
}

export function chainSpecOf({ chainId, timeMs, minBaseFee, accounts, epoch }: Genesis): ChainSpec {
  return { chainId, genesisTimeMs: timeMs, minBaseFee, allocation: accounts, epoch };
}
