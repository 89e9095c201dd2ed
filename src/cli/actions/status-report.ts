import { printable } from '../../encoding/printable.js';
import { whyNotReady, type NodeStatus, type ProtocolStatus } from '../../node/monitoring/status.js';
import { nameSome, warningsOf, whyNotSigning } from '../../node/monitoring/warnings.js';
import { formatAmount } from '../../system/amounts.js';
import { withConnection } from '../owner/access.js';
import { read, readNode, STAKING, type NodeRecord } from '../owner/contracts.js';
import { readStanding, type Standing } from '../owner/standing.js';

export interface StatusFlags {
  readonly rpc: string;
  readonly json?: boolean;
}

export interface Deposit extends Pick<NodeRecord, 'status' | 'stake' | 'sinceEpoch'> {
  readonly minStake: bigint;
  readonly standing: Standing;
}

export interface StatusReport extends NodeStatus {
  readonly ready: boolean;
  readonly staked: boolean;
  readonly elected: boolean;
  /** In wei. */
  readonly stake: string;
  readonly stakeStatus: NodeRecord['status'];
  /** Null for a node that is ready, staked and elected. */
  readonly waitingFor: string | null;
  readonly warnings: readonly string[];
}

export function printStatus({ rpc, json }: StatusFlags): Promise<void> {
  return withConnection(rpc, async (connection) => {
    const answer = (await connection.provider.send('dexon_status', [])) as Partial<NodeStatus>;
    const status = { ...firstReleaseDefaults(), ...answer } as NodeStatus;
    const [record, minStake, standing] = await Promise.all([
      readNode(connection, status.address),
      read(connection, STAKING, 'minStake'),
      readStanding(connection, status.address),
    ]);
    const report = reportOf(status, { ...record, minStake, standing });
    console.log(json ? JSON.stringify(report, null, 2) : formatReport(report));
  });
}

/** What a node of the first release leaves out of `dexon_status`. */
function firstReleaseDefaults(): Partial<NodeStatus> {
  return {
    development: true,
    protocol: { version: 1, coming: null, highest: 1, validators: [] },
    clock: { nowMs: Date.now(), offsetMs: null },
    signing: { hold: null, hasRival: false },
  };
}

export function reportOf(status: NodeStatus, deposit: Deposit): StatusReport {
  const notReady = whyNotReady(status);
  const elected = status.inCrsSet || status.notaryOf.length > 0;
  const noStake = missingStake(deposit);
  const waitingFor = notReady
    ? `the network (${notReady})`
    : (lastDuties(status, deposit) ??
      noStake ??
      (elected ? null : missingElection(status, deposit)));
  return {
    ...status,
    ready: notReady === undefined,
    staked: noStake === undefined,
    elected,
    stake: String(deposit.stake),
    stakeStatus: deposit.status,
    waitingFor,
    warnings: [...warningsOf(status)].map(({ text }) => text),
  };
}

/** Committees are elected an epoch ahead, so a node that has unstaked keeps its seats for a while. */
function lastDuties(status: NodeStatus, deposit: Deposit): string | undefined {
  const { inCrsSet, notaryOf, electedNext } = status;
  if (deposit.status !== 'left' || !(inCrsSet || notaryOf.length > 0 || electedNext)) return;
  return 'the end of its duties: it has unstaked, but keep it running while it has a seat';
}

function missingStake({ status, stake, minStake, standing }: Deposit): string | undefined {
  if (status === 'left' && stake > 0n) return `a seat: it is ${standing.text}`;
  if (status === 'slashed') return 'new keys: these signed twice, and can never stake again';
  if (status === 'jailed') return 'its owner to run "dexon unjail": it was jailed for absence';
  // A minimum that has risen evicts nobody.
  if (status === 'active') return undefined;
  const lacking = formatAmount(minStake > stake ? minStake - stake : 0n);
  return `a stake: "dexon stake" with ${lacking} or more registers it`;
}

function missingElection({ epoch, inNodeSet, electedNext }: NodeStatus, deposit: Deposit): string {
  if (!electedNext && !deposit.standing.isActive) return `a seat: it is ${deposit.standing.text}`;
  if (electedNext) return `epoch ${epoch.number + 1}, for which it is elected`;
  if (inNodeSet) return 'its turn: each epoch elects anew, and all nodes have equal chances';
  const first = Math.max(Number(deposit.sinceEpoch), epoch.number) + 1;
  return `epoch ${first}, the first for which it can be elected`;
}

export function formatReport(report: StatusReport): string {
  const { head, epoch, pool, notaryOf } = report;
  const duties = [
    ...(report.inCrsSet ? ['in the CRS set'] : []),
    ...(notaryOf.length > 0 ? [`notary of ${notaryOf.length} of ${epoch.chains} chains`] : []),
  ];
  const percent = Math.floor((100 * (head.timestampMs - epoch.startMs)) / epoch.lengthMs);
  const notSigning = whyNotSigning(report);
  const rows = {
    Node: report.address,
    Network: `chain ${report.chainId}, genesis ${report.genesisHash}`,
    Peers: report.peers,
    Synced: report.synced
      ? `yes, at block ${head.number}`
      : `no, at block ${head.number} of ${report.bestKnownNumber > head.number ? report.bestKnownNumber : 'an unknown number'}`,
    Epoch: `${epoch.number}, ${Math.min(percent, 100)}% through`,
    Protocol: formatProtocol(report.protocol),
    ...(report.protocol.validators.length > 0 && { Validators: formatVersions(report.protocol) }),
    Staked: report.staked ? `yes, ${formatAmount(BigInt(report.stake))}` : 'no',
    Elected: report.elected ? `yes, ${duties.join(' and ')}` : 'no',
    ...(notSigning && { Signing: `no: ${notSigning}` }),
    Pool: `${pool.pending} pending, ${pool.queued} queued`,
    ...(report.waitingFor !== null && { 'Waiting for': report.waitingFor }),
  };
  return [...Object.entries(rows), ...report.warnings.map((text) => ['Warning', text] as const)]
    .map(([label, value]) => printable(`${label.padEnd(12)} ${value}`))
    .join('\n');
}

function formatProtocol({ version, coming, highest }: ProtocolStatus): string {
  const next = coming
    ? `; version ${coming.version} is approved, for epoch ${coming.epoch} at the earliest`
    : '';
  return `version ${version}${next}; this node runs up to ${highest}`;
}

/** Names all but those that run the highest version of any. */
function formatVersions({ validators }: ProtocolStatus): string {
  const versions = [...new Set(validators.map(({ highest }) => highest))];
  versions.sort((a, b) => (b ?? 0) - (a ?? 0));
  const groups = versions.map((version, rank) => {
    const nodes = validators.filter(({ highest }) => highest === version).map((v) => v.address);
    if (version === null) return `${nodes.length} not heard from`;
    const count = `${nodes.length} ${nodes.length === 1 ? 'runs' : 'run'} up to version ${version}`;
    return rank === 0 ? count : `${count} (${nameSome(nodes)})`;
  });
  return groups.join('; ');
}
