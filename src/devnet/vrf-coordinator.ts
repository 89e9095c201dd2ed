import { rulesOf } from '../consensus/model/rules.js';
import { fromHex } from '../encoding/hex.js';
import type { Genesis } from '../genesis/genesis.js';
import { vrfCoordinator } from '../system/generated/ordinary.js';
import { DEVNET_VRF_COORDINATOR_ADDRESS } from '../system/vrf-coordinator.js';

/** Adds the coordinator for Chainlink VRF's consumers, if the network starts with callbacks. */
export function withVrfCoordinator(genesis: Genesis): Genesis {
  if (!rulesOf(genesis.epoch).callbacks) return genesis;
  const account = { balance: 0n, nonce: 1n, code: fromHex(vrfCoordinator.deployedBytecode) };
  const accounts = new Map(genesis.accounts).set(DEVNET_VRF_COORDINATOR_ADDRESS, account);
  return { ...genesis, accounts };
}
