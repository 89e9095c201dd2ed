import { BaseError, isHex, numberToHex, RpcRequestError } from 'viem';
import type { Address, Hex } from '../../src/encoding/hex.js';
import type { Head } from '../chain/head.js';
import { node } from '../chain/node.js';

/** Enough for any honest getter, and little enough that a hostile one cannot hold up a page. */
const GETTER_GAS = 300_000;
const LIMIT_EXCEEDED = -32005;

/** What a call reverted with, if this error is a revert. */
export function revertDataOf(error: unknown): Hex | undefined {
  const dataOf = (each: unknown): unknown => (each as { data?: unknown }).data;
  const revert = error instanceof BaseError && error.walk((each) => isHex(dataOf(each)));
  return revert ? (dataOf(revert) as Hex) : undefined;
}

/** Asks a contract that may not have the function. Undefined if it fails or returns nothing. */
export async function tryCall(to: Address, data: Hex, head?: Head): Promise<Hex | undefined> {
  const call = { to, data, gas: numberToHex(GETTER_GAS) };
  try {
    const block = head ? numberToHex(head.number) : 'latest';
    const output = await node.request({ method: 'eth_call', params: [call, block] });
    return output === '0x' ? undefined : output;
  } catch (error) {
    // A lost or busy node has said nothing about the contract.
    const answer =
      error instanceof BaseError && error.walk((each) => each instanceof RpcRequestError);
    if (answer instanceof RpcRequestError && answer.code !== LIMIT_EXCEEDED) return undefined;
    throw error;
  }
}
