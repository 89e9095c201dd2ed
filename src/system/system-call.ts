import type { Interface, Result } from 'ethers/abi';
import { fromHex, toHex, type Address, type Hex } from '../encoding/hex.js';
import type { SystemEvm } from './system-evm.js';

export type Caller = (name: string, ...inputs: unknown[]) => Promise<Result>;

/** Gives the return data. */
export async function callSystem(
  evm: SystemEvm,
  address: Address,
  data: string,
): Promise<Uint8Array> {
  const { succeeded, output } = await evm.call(address, fromHex(data as Hex));
  if (succeeded) return output;
  // To go on would be to guess the validator set. No user can bring this about.
  throw new Error(`the call ${data.slice(0, 10)} to ${address} reverted with ${toHex(output)}`);
}

/** Calls a system contract's functions by name. */
export function callerOf(evm: SystemEvm, address: Address, abi: Interface): Caller {
  return async (name, ...inputs) => {
    const output = await callSystem(evm, address, abi.encodeFunctionData(name, inputs));
    return abi.decodeFunctionResult(name, output);
  };
}
