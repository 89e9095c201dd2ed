import { Common, Hardfork, Mainnet } from '@ethereumjs/common';
import { createEVM } from '@ethereumjs/evm';
import { SimpleStateManager } from '@ethereumjs/statemanager';
import { bytesToBigInt, createAccount, createAddressFromString } from '@ethereumjs/util';
import type { Address as EvmAddress } from '@ethereumjs/util';
import { keccak256 } from '../crypto/hash.js';
import type { Address } from '../encoding/hex.js';
import type { GenesisAccount } from '../execution/chain-spec.js';

/** Ample for the largest node set. */
const CONSTRUCTOR_GAS = 10n ** 11n;

class RecordingState extends SimpleStateManager {
  readonly written = new Map<bigint, bigint>();

  override putStorage(address: EvmAddress, key: Uint8Array, value: Uint8Array): Promise<void> {
    this.written.set(bytesToBigInt(key), bytesToBigInt(value));
    return super.putStorage(address, key, value);
  }
}

/** Runs a constructor that calls no other contract, and gives the account that it leaves. */
export async function construct(address: Address, code: Uint8Array): Promise<GenesisAccount> {
  const to = createAddressFromString(address);
  const state = new RecordingState();
  await state.putAccount(to, createAccount({}));
  const common = new Common({
    chain: Mainnet,
    hardfork: Hardfork.Prague,
    customCrypto: { keccak256 },
  });
  const evm = await createEVM({ common, stateManager: state });

  const { exceptionError, returnValue } = await evm.runCode({
    to,
    code,
    gasLimit: CONSTRUCTOR_GAS,
  });
  if (exceptionError) throw new Error(`the constructor of ${address}: ${exceptionError.error}`);
  const storage = new Map([...state.written].filter(([, value]) => value !== 0n));
  return { balance: 0n, nonce: 1n, code: returnValue, storage };
}
