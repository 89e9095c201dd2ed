import { Interface } from 'ethers';
import { compileSolidity } from './solidity.js';

export const PROBE = compileSolidity(new URL('Probe.sol', import.meta.url)).Probe;
export const probeInterface = new Interface(PROBE.abi);

/** Gives a function that makes the `to` and `data` of a call to the contract at this address. */
export function probeAt(to: string) {
  return (name: string, ...args: unknown[]) => ({
    to,
    data: probeInterface.encodeFunctionData(name, args),
  });
}

export const hex = (value: number | bigint) => `0x${value.toString(16)}`;
export const word = (value: number | bigint | string) =>
  `0x${BigInt(value).toString(16).padStart(64, '0')}`;
