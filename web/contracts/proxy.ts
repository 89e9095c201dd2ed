import { toFunctionSelector } from 'viem';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { ZERO_ADDRESS } from '../../src/encoding/hex.js';
import { addressIn } from '../../src/history/transfers.js';
import type { Head } from '../chain/head.js';
import { node } from '../chain/node.js';
import { tryCall } from './call.js';

/** The other code that an account runs. */
export interface Implementation {
  readonly address: Address;
  readonly kind: 'EIP-7702' | 'ERC-1167 clone' | 'ERC-1967 proxy' | 'ERC-1967 beacon proxy';
}

const DELEGATION = /^0xef0100([0-9a-f]{40})$/;
const CLONE = /^0x363d3d373d3d3d363d73([0-9a-f]{40})5af43d82803e903d91602b57fd5bf3/;
/** The hashes of "eip1967.proxy.implementation" and "eip1967.proxy.beacon", less one. */
const IMPLEMENTATION_SLOT = '0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc';
const BEACON_SLOT = '0xa3f0ad74e5423aebfd80d3ef4346578335a9a72aeaee59ff6cb3582b35133d50';

export async function readImplementation(
  address: Address,
  code: Hex,
  head: Head,
): Promise<Implementation | undefined> {
  const [delegate, original] = [DELEGATION, CLONE].map((pattern) => pattern.exec(code)?.[1]);
  if (delegate) return { address: `0x${delegate}`, kind: 'EIP-7702' };
  if (original) return { address: `0x${original}`, kind: 'ERC-1167 clone' };

  const slots = [IMPLEMENTATION_SLOT, BEACON_SLOT] as const;
  const words = await Promise.all(
    slots.map((slot) => node.getStorageAt({ address, slot, ...head.at })),
  );
  const [direct, beacon] = words.map(nonZeroAddressIn);
  if (direct) return { address: direct, kind: 'ERC-1967 proxy' };
  const named =
    beacon && nonZeroAddressIn(await tryCall(beacon, toFunctionSelector('implementation()'), head));
  return named && { address: named, kind: 'ERC-1967 beacon proxy' };
}

function nonZeroAddressIn(word: Hex | undefined): Address | undefined {
  const address = word?.length === 66 ? addressIn(word) : undefined;
  return address === ZERO_ADDRESS ? undefined : address;
}
