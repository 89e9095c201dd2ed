import type { Address } from '../encoding/hex.js';

/** Also every block's coinbase: tips land in its balance, and are shared out each epoch. */
export const STAKING_ADDRESS: Address = '0x000000000000000000000000000000000000d001';
export const GOVERNANCE_ADDRESS: Address = '0x000000000000000000000000000000000000d002';
export const RANDOMNESS_ADDRESS: Address = '0x000000000000000000000000000000000000d003';
/** From version 2 on, the part of Staking's code that does not fit at its own address. */
export const STAKING_SYSTEM_ADDRESS: Address = '0x000000000000000000000000000000000000d004';

export const CREATE2_DEPLOYER_ADDRESS: Address = '0x4e59b44847b379578588920ca78fbf26c0b4956c';
export const MULTICALL3_ADDRESS: Address = '0xca11bde05977b3631167028862be2a173976ca11';
/** EIP-2935. */
export const HISTORY_ADDRESS: Address = '0x0000f90827f1c53a10cb7a02335b175320002935';

/** Every network has these from its genesis on. */
export const GENESIS_CONTRACTS: readonly Address[] = [
  STAKING_ADDRESS,
  GOVERNANCE_ADDRESS,
  RANDOMNESS_ADDRESS,
  CREATE2_DEPLOYER_ADDRESS,
  MULTICALL3_ADDRESS,
  HISTORY_ADDRESS,
];
