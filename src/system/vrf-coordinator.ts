import type { Address } from '../encoding/hex.js';

/** Where a devnet has contracts/vrf/VRFCoordinator.sol. It is an ordinary contract. */
export const DEVNET_VRF_COORDINATOR_ADDRESS: Address = '0x000000000000000000000000000000000000d100';
