/** What a dapp needs to know of a DEXON network. It is plain data, so it runs in a browser too. */
import { MULTICALL3_ADDRESS } from './system/addresses.js';

export { governanceAbi, randomnessAbi, stakingAbi } from './system/abis.js';
export { GOVERNANCE_ADDRESS, RANDOMNESS_ADDRESS, STAKING_ADDRESS } from './system/addresses.js';
export { DEVNET_VRF_COORDINATOR_ADDRESS } from './system/vrf-coordinator.js';

export interface NetworkDescription {
  readonly id: number;
  readonly name: string;
  /** A node's HTTP URL. Its WebSocket and its explorer are at the same place. */
  readonly rpcUrl: string;
}

/** Fits viem's `Chain`. */
export interface DexonChain {
  id: number;
  name: string;
  nativeCurrency: { name: string; symbol: string; decimals: number };
  rpcUrls: { default: { http: [string]; webSocket: [string] } };
  blockExplorers: { default: { name: string; url: string } };
  contracts: { multicall3: { address: `0x${string}`; blockCreated: number } };
  blockTime: number;
}

/** An idle network's. viem polls by this, and would assume 12 s without it. */
const BLOCK_TIME_MS = 1000;

export function defineDexonChain({ id, name, rpcUrl }: NetworkDescription): DexonChain {
  return {
    id,
    name,
    nativeCurrency: { name: 'DXN', symbol: 'DXN', decimals: 18 },
    rpcUrls: { default: { http: [rpcUrl], webSocket: [rpcUrl.replace(/^http/, 'ws')] } },
    blockExplorers: { default: { name: 'DEXON explorer', url: rpcUrl } },
    contracts: { multicall3: { address: MULTICALL3_ADDRESS, blockCreated: 0 } },
    blockTime: BLOCK_TIME_MS,
  };
}

/** The network that `dexon devnet` runs. */
export const dexonDevnet = defineDexonChain({
  id: 23_737,
  name: 'DEXON Devnet',
  rpcUrl: 'http://127.0.0.1:8545',
});
