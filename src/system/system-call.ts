import type { Interface, Result } from 'ethers/abi';
import { fromHex, toHex, type Address, type Hex } from '../encoding/hex.js';
import type { SystemEvm } from './system-evm.js';

export type Caller = (name: string, ...inputs: unknown[]) => Promise<Result>;

/** Calls a system contract's functions by name. */
export function callerOf(evm: SystemEvm, address: Address, abi: Interface): Caller {
  return async (name, ...inputs) => {
    const data = fromHex(abi.encodeFunctionData(name, inputs) as Hex);
    const { succeeded, output } = await evm.call(address, data);
    // To go on would be to guess the validator set. No user can bring this about.
    if (!succeeded) throw new Error(`${name} at ${address} reverted with ${toHex(output)}`);
    return abi.decodeFunctionResult(name, output);
  };
}
