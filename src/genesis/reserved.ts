import { ZERO_ADDRESS, type Address } from '../encoding/hex.js';
import { GENESIS_CONTRACTS, STAKING_SYSTEM_ADDRESS } from '../system/addresses.js';
import { SYSTEM_ADDRESS } from '../system/system-evm.js';
import { CALLBACK_SENDER } from '../transaction/callback-sender.js';

/** The protocol's own accounts, in any version. A network's definition may not set them. */
export const RESERVED_ADDRESSES: readonly Address[] = [
  ...GENESIS_CONTRACTS,
  STAKING_SYSTEM_ADDRESS,
  CALLBACK_SENDER,
  ZERO_ADDRESS,
  SYSTEM_ADDRESS,
];
