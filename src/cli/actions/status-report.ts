import { isIPv6 } from 'node:net';
import { nodePaths } from '../../config/paths.js';
import { readSettings } from '../../config/read-settings.js';
import { printable } from '../../encoding/printable.js';
import { whyNotReady, type NodeStatus } from '../../node/status.js';
import { formatAmount } from '../../system/amounts.js';
import { withConnection } from '../owner/access.js';
import { read, readNode, STAKING, type NodeRecord } from '../owner/contracts.js';

export interface StatusFlags {
  readonly rpc: string;
  readonly datadir?: string;
  readonly json?: boolean;
}

export interface Deposit extends Pick<NodeRecord, 'status' | 'stake' | 'sinceEpoch'> {
  readonly minStake: bigint;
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
}

export function printStatus({ rpc, datadir, json }: StatusFlags): Promise<void> {
  return withConnection(datadir === undefined ? rpc : urlOfFolder(datadir), async (connection) => {
    const status = (await connection.provider.send('dexon_status', [])) as NodeStatus;
    const [record, minStake] = await Promise.all([
      readNode(connection, status.address),
      read(connection, STAKING, 'minStake'),
    ]);
    const report = reportOf(status, { ...record, minStake }, Date.now());
    console.log(json ? JSON.stringify(report, null, 2) : formatReport(report));
  });
}

function urlOfFolder(datadir: string): string {
  const { rpcHost, rpcPort } = readSettings(nodePaths(datadir));
  const host = rpcHost === '0.0.0.0' || rpcHost === '::' ? '127.0.0.1' : rpcHost;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${rpcPort}`;
}

export function reportOf(status: NodeStatus, deposit: Deposit, nowMs: number): StatusReport {
  const notReady = whyNotReady(status, nowMs);
  const elected = status.inCrsSet || status.notaryOf.length > 0;
  const noStake = missingStake(deposit);
  const waitingFor = notReady
    ? `the network (${notReady})`
    : (noStake ?? (elected ? null : missingElection(status, deposit)));
  return {
    ...status,
    ready: notReady === undefined,
    staked: noStake === undefined,
    elected,
    stake: String(deposit.stake),
    stakeStatus: deposit.status,
    waitingFor,
  };
}

function missingStake({ status, stake, minStake }: Deposit): string | undefined {
  if (status === 'slashed') return 'new keys: these signed twice, and can never stake again';
  if (status === 'jailed') return 'its owner to run "dexon unjail": it was jailed for absence';
  // A minimum that has risen evicts nobody.
  if (status === 'active') return undefined;
  const lacking = formatAmount(minStake > stake ? minStake - stake : 0n);
  return `a stake: "dexon stake" with ${lacking} or more makes it a validator`;
}

function missingElection({ epoch, inNodeSet, electedNext }: NodeStatus, deposit: Deposit): string {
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
  const rows = {
    Node: report.address,
    Network: `chain ${report.chainId}, genesis ${report.genesisHash}`,
    Peers: report.peers,
    Synced: report.synced
      ? `yes, at block ${head.number}`
      : `no, at block ${head.number} of ${report.bestKnownNumber}`,
    Epoch: `${epoch.number}, ${Math.min(percent, 100)}% through`,
    Staked: report.staked ? `yes, ${formatAmount(BigInt(report.stake))}` : 'no',
    Elected: report.elected ? `yes, ${duties.join(' and ')}` : 'no',
    Pool: `${pool.pending} pending, ${pool.queued} queued`,
    ...(report.waitingFor !== null && { 'Waiting for': report.waitingFor }),
  };
  return Object.entries(rows)
    .map(([label, value]) => printable(`${label.padEnd(12)} ${value}`))
    .join('\n');
}
