import { numberToHex } from 'viem';
import type { Participation } from '../../src/consensus/epoch/registry.js';
import type { Address } from '../../src/encoding/hex.js';
import type { ValidatorView } from '../../src/system/staking-figures.js';
import { at } from '../../src/util/at.js';
import type { Head } from './head.js';
import { currentLive } from './live.js';
import { MULTICALL, node } from './node.js';
import { readStakingTerms, STAKING } from './staking-terms.js';

/** In the order of `IStaking.Status`. */
const STATUSES = ['unknown', 'active', 'jailed', 'left', 'slashed'] as const;
/** Beside the active and the waiting nodes, so many of the latest to register are listed. */
const MAX_FORMER_NODES = 500;
/** About a hundred calls, since each of these reads many slots. */
const VIEW_BATCH_BYTES = 4096;

export interface Validator {
  readonly address: Address;
  readonly owner: Address;
  readonly status: (typeof STATUSES)[number] | 'waiting';
  readonly absences: number;
  readonly sinceEpoch: number;
  readonly stake: bigint;
  readonly backing: bigint;
  readonly unstaked: bigint;
  readonly rewards: bigint;
  /** Undefined on a version 1 network. */
  readonly view: ValidatorView | undefined;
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
  const [records, views, epoch] = await Promise.all([
    node.multicall({ ...MULTICALL, ...head.at, contracts }),
    readViews(addresses, head),
    node.request({ method: 'dexon_getEpoch', params: [numberToHex(head.epoch)] }),
  ]);
  const notarySets = epoch.notarySets.map((members) => new Set(members));
  return records.map((record, index) => {
    const address = at(addresses, index);
    const [status, view] = [at(STATUSES, record.status), views[index]];
    return {
      ...record,
      view,
      backing: view?.backing ?? record.stake,
      address,
      owner: lower(record.owner),
      status: status === 'active' && view?.active === false ? 'waiting' : status,
      inCrsSet: epoch.crsSet.includes(address),
      notaryOf: notarySets.flatMap((members, chain) => (members.has(address) ? [chain] : [])),
      participation: head.roster.find((entry) => entry.node === address),
    };
  });
}

async function readViews(addresses: readonly Address[], head: Head): Promise<ValidatorView[]> {
  if (!(await readStakingTerms(head)).hasDelegation) return [];
  const contracts = addresses.map(
    (address) => ({ ...STAKING, functionName: 'getValidator', args: [address] }) as const,
  );
  return node.multicall({ ...MULTICALL, ...head.at, batchSize: VIEW_BATCH_BYTES, contracts });
}

/** The contract does not list the nodes that are jailed or have left, but their logs do. */
async function registeredNodes(head: Head, owner?: Address): Promise<Address[]> {
  const logs = await node.getContractEvents({
    ...STAKING,
    eventName: 'Registered',
    args: { owner },
    fromBlock: BigInt(head.firstBlock),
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
