import { HDNodeWallet } from 'ethers/wallet';
import type { Address, Hex } from '../encoding/hex.js';
import { WEI_PER_DXN } from '../system/amounts.js';

/** Hardhat's and Foundry's default. Everyone knows these keys. */
export const DEVNET_MNEMONIC = 'test test test test test test test test test test test junk';
export const DEVNET_BALANCE = 1_000_000n * WEI_PER_DXN;
const ACCOUNT_COUNT = 20;

export interface DevnetAccount {
  readonly address: Address;
  readonly privateKey: Hex;
}

let accounts: readonly DevnetAccount[] | undefined;

/** The funded accounts of every devnet. Account i owns validator i. */
export function devnetAccounts(): readonly DevnetAccount[] {
  return (accounts ??= deriveAccounts());
}

function deriveAccounts(): DevnetAccount[] {
  const parent = HDNodeWallet.fromPhrase(DEVNET_MNEMONIC, '', "m/44'/60'/0'/0");
  return Array.from({ length: ACCOUNT_COUNT }, (_, index) => {
    const { address, privateKey } = parent.deriveChild(index);
    return { address: address.toLowerCase() as Address, privateKey: privateKey as Hex };
  });
}
