/** What `propose`, `vote` and `proposals` do. */
import type { LogDescription } from 'ethers/abi';
import { PROTOCOL_VERSION } from '../../consensus/model/rules.js';
import { describeReadiness } from '../../node/monitoring/readiness.js';
import type { NodeStatus, ProtocolStatus } from '../../node/monitoring/status.js';
import { configOf, PARAMETERS, parameterValues, type Parameter } from '../../system/parameters.js';
import { at } from '../../util/at.js';
import { UserError } from '../../util/user-error.js';
import { riskLine } from '../shared/risk-line.js';
import { withConnection, withOwner } from './access.js';
import {
  GOVERNANCE,
  read,
  readConfig,
  readTimeSeconds,
  STAKING,
  type Connection,
} from './contracts.js';
import type { OwnerOptions, RpcOptions } from './options.js';
import { eventValue, transact } from './transact.js';
import { describeEpoch, formatDuration, formatValue } from './wording.js';

/** As in IGovernance.sol. */
interface Change {
  readonly parameter: bigint;
  readonly value: bigint;
}

interface Proposal {
  readonly deadline: bigint;
  readonly approved: boolean;
  readonly voters: readonly string[];
  readonly changes: readonly Change[];
}

export type ProposeOptions = OwnerOptions &
  Partial<Record<Exclude<Parameter, 'epochMs'> | 'epochSeconds', bigint | number>>;

export interface VoteOptions extends OwnerOptions {
  readonly proposal: number;
}

/** The vote that passes a proposal pays for counting, at most once for each active node. */
const TALLY_GAS_PER_NODE = 5000n;
/** Any node may open any number of proposals. */
const MAX_PROPOSALS_READ = 200n;

export async function propose(options: ProposeOptions): Promise<void> {
  const { epochSeconds } = options;
  const values = { ...options, epochMs: epochSeconds && BigInt(epochSeconds) * 1000n };
  const changes = PARAMETERS.flatMap((name, index): Change[] => {
    const value = values[name];
    return value === undefined ? [] : [{ parameter: BigInt(index), value: BigInt(value) }];
  });
  if (changes.length === 0) {
    throw new UserError('name at least one change, such as --chains 6; --help lists them');
  }
  checkVersion(changes);
  await withOwner(options, async (session) => {
    const description = await describeChanges(session, changes);
    const call = { name: 'propose', inputs: [session.node, changes] };
    const events = await transact(session, GOVERNANCE, call);
    await printOutcome(session, eventValue(events, 'Proposed', 'id') ?? 0n, description, events);
  });
}

export function vote(options: VoteOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const id = BigInt(options.proposal);
    // For an unknown id, the contract's refusal below has the words.
    const exists = id <= (await read(session, GOVERNANCE, 'proposalCount'));
    const changes = exists ? (await readProposal(session, id)).changes : [];
    checkVersion(changes);
    const description = await describeChanges(session, changes);
    const extraGas = TALLY_GAS_PER_NODE * (await read(session, STAKING, 'epochNodeCount'));
    const call = { name: 'vote', inputs: [session.node, id], extraGas };
    const events = await transact(session, GOVERNANCE, call);
    await printOutcome(session, id, description, events);
  });
}

export function listProposals({ rpc }: RpcOptions): Promise<void> {
  return withConnection(rpc, async (connection) => {
    const config = await readConfig(connection);
    console.log('Approved configuration');
    for (const name of PARAMETERS) console.log(`  ${name}: ${formatValue(name, config[name])}`);

    const count = await read(connection, GOVERNANCE, 'proposalCount');
    const now = await readTimeSeconds(connection);
    let open = 0;
    // All have the same time to run, so once one has expired, so have those before it.
    for (let id = count; id > 0n; id--) {
      if (count - id === MAX_PROPOSALS_READ) {
        console.log(`Proposals 1 to ${String(id)} are not shown.`);
        return;
      }
      const proposal = await readProposal(connection, id);
      if (proposal.deadline < now) break;
      if (proposal.approved) continue;
      open++;
      console.log(`Proposal ${String(id)} ${await describeVotes(connection, id)}`);
      console.log(await describeChanges(connection, proposal.changes));
      console.log(`  Voted for by: ${proposal.voters.join(', ').toLowerCase()}`);
    }
    if (open === 0) console.log('No proposal is open.');
  });
}

function readProposal(connection: Connection, id: bigint): Promise<Proposal> {
  return read<Proposal>(connection, GOVERNANCE, 'getProposal', id);
}

/** So a version passes only once more than two thirds of the owners have a release that runs it. */
function checkVersion(changes: readonly Change[]): void {
  for (const { parameter, value } of changes) {
    if (PARAMETERS[Number(parameter)] !== 'protocolVersion' || value <= PROTOCOL_VERSION) continue;
    throw new UserError(
      `this release runs protocol version ${PROTOCOL_VERSION}, not ${String(value)}; upgrade dexon and your nodes first`,
    );
  }
}

async function describeVotes(connection: Connection, id: bigint): Promise<string> {
  const [[votes, needed], { deadline }, now] = await Promise.all([
    read<[bigint, bigint]>(connection, GOVERNANCE, 'tally', id),
    readProposal(connection, id),
    readTimeSeconds(connection),
  ]);
  const left = formatDuration(Number(deadline) - now);
  if (votes >= needed) return `has enough votes, and passes if a voter votes again within ${left}:`;
  return `has ${String(votes)} of the ${String(needed)} votes it needs, and is open for ${left}:`;
}

async function printOutcome(
  connection: Connection,
  id: bigint,
  description: string,
  events: LogDescription[],
): Promise<void> {
  const epoch = eventValue(events, 'Approved', 'effectiveEpoch');
  const state =
    epoch === undefined
      ? await describeVotes(connection, id)
      : `has passed, and holds from ${await describeEpoch(connection, epoch)}:`;
  console.log(`Proposal ${String(id)} ${state}\n${description}`);
}

async function describeChanges(
  connection: Connection,
  changes: readonly Change[],
): Promise<string> {
  const before = await readConfig(connection);
  const values = parameterValues(before);
  const lines = changes.map(({ parameter, value }) => {
    const name = at(PARAMETERS, Number(parameter));
    values[Number(parameter)] = value;
    return `${name}: ${formatValue(name, before[name])} → ${formatValue(name, value)}`;
  });
  const nodes = Number(await read(connection, STAKING, 'epochNodeCount'));
  lines.push(riskLine(nodes, configOf(values)));
  const { protocolVersion } = configOf(values);
  if (protocolVersion > before.protocolVersion) {
    lines.push(describeReadiness(await readProtocol(connection), protocolVersion));
  }
  return lines.map((line) => `  ${line}`).join('\n');
}

/** Undefined if the node does not say, as one of the first release does not. */
async function readProtocol({ provider }: Connection): Promise<ProtocolStatus | undefined> {
  const status: unknown = await provider.send('dexon_status', []).catch(() => ({}));
  return (status as Partial<NodeStatus>).protocol;
}
