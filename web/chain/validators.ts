import { numberToHex } from 'viem';
import type { Participation } from '../../src/consensus/epoch/registry.js';
import type { Address } from '../../src/encoding/hex.js';
import { stakingAbi } from '../../src/system/abis.js';
import { STAKING_ADDRESS } from '../../src/system/addresses.js';
import { at } from '../../src/util/at.js';
import type { Head } from './head.js';
import { currentLive } from './live.js';
import { MULTICALL, node } from './node.js';

export const STAKING = { address: STAKING_ADDRESS, abi: stakingAbi } as const;

/** In the order of `IStaking.Status`. */
const STATUSES = ['unknown', 'active', 'jailed', 'left', 'slashed'] as const;
/** Beside the node set, so many of the latest to register are listed. */
const MAX_FORMER_NODES = 500;

export interface Validator {
  readonly address: Address;
  readonly owner: Address;
  readonly status: (typeof STATUSES)[number];
  readonly absences: number;
  readonly sinceEpoch: number;
  readonly stake: bigint;
  readonly unstaked: bigint;
  readonly rewards: bigint;
  readonly inCrsSet: boolean;
  readonly notaryOf: readonly number[];
  /** In this epoch so far. Undefined if it was not in the set when the epoch opened. */
  readonly participation: Participation | undefined;
}

export function lower(address: Address): Address {
  return address.toLowerCase() as Address;
}

export async function readValidators(
  addresses: readonly Address[],
  head: Head,
): Promise<Validator[]> {
  const contracts = addresses.map(
    (address) => ({ ...STAKING, functionName: 'getNode', args: [address] }) as const,
  );
  const [records, epoch] = await Promise.all([
    node.multicall({ ...MULTICALL, ...head.at, contracts }),
    node.request({ method: 'dexon_getEpoch', params: [numberToHex(head.epoch)] }),
  ]);
  const notarySets = epoch.notarySets.map((members) => new Set(members));
  return records.map((record, index) => {
    const address = at(addresses, index);
    return {
      ...record,
      address,
      owner: lower(record.owner),
      status: at(STATUSES, record.status),
      inCrsSet: epoch.crsSet.includes(address),
      notaryOf: notarySets.flatMap((members, chain) => (members.has(address) ? [chain] : [])),
      participation: head.roster.find((entry) => entry.node === address),
    };
  });
}

/** The contract lists only the node set. Those in jail, or that have left, are found by their logs. */
async function registeredNodes(head: Head, owner?: Address): Promise<Address[]> {
  const logs = await node.getContractEvents({
    ...STAKING,
    eventName: 'Registered',
    args: { owner },
    fromBlock: 0n,
    toBlock: head.at.blockNumber,
    strict: true,
  });
  const registered = logs.slice(-MAX_FORMER_NODES).map(({ args }) => lower(args.node));
  return [...currentLive().network.founders, ...registered];
}

export async function readAllValidators(head: Head): Promise<Validator[]> {
  const [members, registered] = await Promise.all([
    node.readContract({ ...STAKING, ...head.at, functionName: 'nodeSet' }),
    registeredNodes(head),
  ]);
  return readValidators([...new Set([...members.map(lower), ...registered])], head);
}

export async function readValidatorsOf(owner: Address, head: Head): Promise<Validator[]> {
  const validators = await readValidators(await registeredNodes(head, owner), head);
  return validators.filter((validator) => validator.owner === owner);
}

export function readMinStake(head: Head): Promise<bigint> {
  return node.readContract({ ...STAKING, ...head.at, functionName: 'minStake' });
}
