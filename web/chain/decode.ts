/** Names for the calls, logs and reverts that can be known without a contract's source. */
import {
  decodeErrorResult,
  decodeEventLog,
  decodeFunctionData,
  erc20Abi,
  erc721Abi,
  type Abi,
  type Log,
} from 'viem';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { printable } from '../../src/encoding/printable.js';
import { governanceAbi, randomnessAbi, stakingAbi } from '../../src/system/abis.js';
import * as addresses from '../../src/system/addresses.js';

export const KNOWN_CONTRACTS = new Map<Address, { readonly name: string; readonly abi?: Abi }>([
  [addresses.STAKING_ADDRESS, { name: 'Staking', abi: stakingAbi }],
  [addresses.GOVERNANCE_ADDRESS, { name: 'Governance', abi: governanceAbi }],
  [addresses.RANDOMNESS_ADDRESS, { name: 'Randomness', abi: randomnessAbi }],
  [addresses.MULTICALL3_ADDRESS, { name: 'Multicall3' }],
  [addresses.CREATE2_DEPLOYER_ADDRESS, { name: 'CREATE2 deployer' }],
  [addresses.HISTORY_ADDRESS, { name: 'Block history' }],
]);

const PANICS = new Map([
  [0x01, 'an assertion failed'],
  [0x11, 'arithmetic overflow or underflow'],
  [0x12, 'division by zero'],
  [0x21, 'a value outside its enum'],
  [0x31, 'pop of an empty array'],
  [0x32, 'an index out of bounds'],
  [0x41, 'too much memory'],
]);

/** Tries a system contract's own ABI, and the token standards for any other. */
function withAbiOf<T>(address: Address, decode: (abi: Abi) => T): T | undefined {
  const own = KNOWN_CONTRACTS.get(address)?.abi;
  for (const abi of own ? [own] : [erc20Abi, erc721Abi]) {
    try {
      return decode(abi);
    } catch {
      continue;
    }
  }
  return undefined;
}

export function textOf(value: unknown): string {
  const plain = (each: unknown): unknown => (typeof each === 'bigint' ? String(each) : each);
  const shown = plain(value);
  return printable(
    typeof shown === 'string' ? shown : JSON.stringify(shown, (_key, each) => plain(each)),
  );
}

export function methodOf({ to, input }: { to: Address | null; input: Hex }): string {
  if (to === null) return 'Deploy';
  if (input === '0x') return 'Send';
  const call = withAbiOf(to, (abi) => decodeFunctionData({ abi, data: input }));
  return call?.functionName ?? input.slice(0, 10);
}

export function eventOf(log: Log): { name: string; args: [string, unknown][] } | undefined {
  const { address, topics, data } = log;
  return withAbiOf(address, (abi) => {
    const { eventName, args } = decodeEventLog({ abi, topics, data });
    return { name: String(eventName), args: Object.entries(args ?? {}) };
  });
}

export function revertReasonOf(address: Address, data: Hex): string {
  const error = withAbiOf(address, (abi) => decodeErrorResult({ abi, data }));
  if (!error) return `custom error ${data}`;
  const { errorName, args = [] } = error;
  if (errorName === 'Error') return textOf(args[0]);
  const panic = errorName === 'Panic' && PANICS.get(Number(args[0]));
  return panic || `${errorName}(${args.map(textOf).join(', ')})`;
}
