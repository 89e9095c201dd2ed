import { multicall3Abi, type Abi } from 'viem';
import type { Address } from '../../src/encoding/hex.js';
import { governanceAbi, randomnessAbi, stakingAbi } from '../../src/system/abis.js';
import * as addresses from '../../src/system/addresses.js';
import { CALLBACK_SENDER } from '../../src/transaction/callback-sender.js';

/** The addresses that mean the same on every network. */
export const SYSTEM_ACCOUNTS = new Map<Address, { readonly name: string; readonly abi?: Abi }>([
  [addresses.STAKING_ADDRESS, { name: 'Staking', abi: stakingAbi }],
  [addresses.STAKING_SYSTEM_ADDRESS, { name: 'Staking (system code)' }],
  [addresses.GOVERNANCE_ADDRESS, { name: 'Governance', abi: governanceAbi }],
  [addresses.RANDOMNESS_ADDRESS, { name: 'Randomness', abi: randomnessAbi }],
  [addresses.MULTICALL3_ADDRESS, { name: 'Multicall3', abi: multicall3Abi }],
  [addresses.CREATE2_DEPLOYER_ADDRESS, { name: 'CREATE2 deployer' }],
  [addresses.HISTORY_ADDRESS, { name: 'Block history' }],
  [CALLBACK_SENDER, { name: 'Callback sender' }],
]);
