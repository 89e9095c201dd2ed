import type { Config } from '../../src/consensus/model/epoch.js';
import type { Address } from '../../src/encoding/hex.js';
import type { NodeStatus, ProtocolStatus } from '../../src/node/monitoring/status.js';
import { governanceAbi } from '../../src/system/abis.js';
import { GOVERNANCE_ADDRESS } from '../../src/system/addresses.js';
import { configOf, PARAMETERS, type Parameter } from '../../src/system/parameters.js';
import { at } from '../../src/util/at.js';
import type { Head } from './head.js';
import { MULTICALL, node } from './node.js';
import { STAKING } from './staking-terms.js';
import { lower, readValidatorsOf } from './validators.js';

export const GOVERNANCE = { address: GOVERNANCE_ADDRESS, abi: governanceAbi } as const;

/** Any node may open any number of proposals. */
const MAX_PROPOSALS = 50;

interface StatusMethod {
  Method: 'dexon_status';
  Parameters: [];
  ReturnType: NodeStatus;
}

export interface Proposal {
  readonly id: bigint;
  readonly deadlineMs: number;
  readonly approved: boolean;
  /** Of the nodes that are active today. */
  readonly votes: number;
  readonly votesNeeded: number;
  readonly changes: readonly { readonly name: Parameter; readonly value: bigint }[];
  /** The configuration if it passed now. */
  readonly outcome: Config;
  /** Every node that has voted, whether or not it is still active. */
  readonly votedBy: readonly Address[];
  /** The account's nodes that have a vote on it. */
  readonly voters: readonly { readonly node: Address; readonly hasVoted: boolean }[];
}

export interface Governance {
  readonly config: Config;
  readonly count: number;
  /** As this node has heard it, outside consensus. */
  readonly protocol: ProtocolStatus;
  /** The latest, newest first. */
  readonly proposals: readonly Proposal[];
}

export async function readGovernance(
  account: Address | undefined,
  head: Head,
): Promise<Governance> {
  const [values, count, epoch, own, { protocol }] = await Promise.all([
    node.readContract({ ...GOVERNANCE, ...head.at, functionName: 'config' }),
    node.readContract({ ...GOVERNANCE, ...head.at, functionName: 'proposalCount' }),
    node.readContract({ ...STAKING, ...head.at, functionName: 'epoch' }),
    account ? readValidatorsOf(account, head) : [],
    node.request<StatusMethod>({ method: 'dexon_status', params: [] }),
  ]);
  const length = Math.min(Number(count), MAX_PROPOSALS);
  const ids = Array.from({ length }, (_, index) => count - BigInt(index));
  const records = await node.multicall({
    ...MULTICALL,
    ...head.at,
    contracts: ids.map(
      (id) => ({ ...GOVERNANCE, functionName: 'getProposal', args: [id] }) as const,
    ),
  });
  const tallies = await node.multicall({
    ...MULTICALL,
    ...head.at,
    contracts: ids.map((id) => ({ ...GOVERNANCE, functionName: 'tally', args: [id] }) as const),
  });
  const eligible = own.filter((each) => each.status === 'active' && each.sinceEpoch <= epoch);
  const proposals = records.map((record, index): Proposal => {
    const id = at(ids, index);
    const { deadline, approved, changes } = record;
    const votedBy = record.voters.map(lower);
    const [votes, votesNeeded] = at(tallies, index);
    const changed = (slot: number) => changes.find(({ parameter }) => parameter === slot)?.value;
    return {
      id,
      deadlineMs: Number(deadline) * 1000,
      approved,
      votes: Number(votes),
      votesNeeded: Number(votesNeeded),
      changes: changes.map(({ parameter, value }) => ({ name: at(PARAMETERS, parameter), value })),
      outcome: configOf(values.map((value, slot) => changed(slot) ?? value)),
      votedBy,
      voters: eligible.map(({ address }) => ({
        node: address,
        hasVoted: votedBy.includes(address),
      })),
    };
  });
  return { config: configOf(values), count: Number(count), protocol, proposals };
}
