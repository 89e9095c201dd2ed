/** The metrics that are read off the node at each scrape. Each name follows `dexon_`. */
import type { VotingRecord } from '../../consensus/host/voting-record.js';
import type { DiskUse } from './disk-use.js';
import { whyNotReady, type NodeStatus } from './status.js';
import { validatorsBehind } from './warnings.js';

export interface Sample extends NodeStatus {
  readonly voting: Pick<VotingRecord, 'decisions' | 'missedVotes' | 'rounds'>;
  readonly rollCalls: { readonly missed: number; readonly isUnanswered: boolean };
  /** Sealed, and not yet executed. */
  readonly unexecutedBlocks: number;
  readonly disk: DiskUse;
}

export interface Reading {
  /** One that ends in `_total` is a counter. */
  readonly name: string;
  readonly help: string;
  /** With a label, it gives a value for each of the label's words. */
  readonly read: (sample: Sample) => number | boolean | Readonly<Record<string, number>>;
  readonly label: string | undefined;
}

function metric(name: string, help: string, read: Reading['read'], label?: string): Reading {
  return { name, help, read, label };
}

const approved = ({ protocol }: Sample): number => (protocol.coming ?? protocol).version;

export const READINGS: readonly Reading[] = [
  metric('head_block', 'Number of the newest executed block', (s) => s.head.number),
  metric(
    'head_timestamp_seconds',
    'Consensus time of that block',
    (s) => s.head.timestampMs / 1000,
  ),
  metric(
    'head_age_seconds',
    "This machine's time less that block's",
    (s) => (s.clock.nowMs - s.head.timestampMs) / 1000,
  ),
  metric('best_known_block', 'Highest block number heard of', (s) => s.bestKnownNumber),
  metric('execution_lag_blocks', 'Blocks sealed and not yet executed', (s) => s.unexecutedBlocks),
  metric('synced', '1 while following the chain live', (s) => s.synced),
  metric('ready', '1 while /ready answers 200', (s) => whyNotReady(s) === undefined),
  metric('peers', 'Connected peers', (s) => s.peers),
  metric(
    'clock_offset_seconds',
    "This machine's time less the median of its peers'",
    (s) => (s.clock.offsetMs ?? 0) / 1000,
  ),

  metric('epoch', 'Number of the current epoch', (s) => s.epoch.number),
  metric(
    'epoch_start_timestamp_seconds',
    'Consensus time at which it began',
    (s) => s.epoch.startMs / 1000,
  ),
  metric('chains', 'Chains in the lattice', (s) => s.epoch.chains),
  metric('node_set_size', 'Nodes in the validator set', (s) => s.epoch.nodes),
  metric('in_node_set', '1 if this node is in the validator set', (s) => s.inNodeSet),
  metric('in_crs_set', '1 if this node is in the CRS set', (s) => s.inCrsSet),
  metric('notary_chains', 'Chains of which this node is a notary', (s) => s.notaryOf.length),

  metric(
    'signing',
    '1 unless the node is holding back its signatures',
    (s) => s.signing.hold === null,
  ),
  metric(
    'key_in_use_elsewhere',
    "1 while another process has this node's key",
    (s) => s.signing.hasRival,
  ),
  metric(
    'roll_call_unanswered',
    "1 until the chain has this node's answer to this epoch's roll call",
    (s) => s.rollCalls.isUnanswered,
  ),
  metric(
    'missed_roll_calls_total',
    'Epochs that ended without its answer',
    (s) => s.rollCalls.missed,
  ),
  metric(
    'decisions_total',
    'Heights decided on chains of which it is a notary',
    (s) => s.voting.decisions,
  ),
  metric('missed_votes_total', 'Those in which it cast no vote', (s) => s.voting.missedVotes),
  metric(
    'decision_rounds_total',
    'Decisions, by the rounds that they took; the last has all longer ones',
    (s) => Object.fromEntries(s.voting.rounds.map((count, index) => [index + 1, count])),
    'rounds',
  ),

  metric(
    'protocol_version',
    'The protocol version that this epoch runs',
    (s) => s.protocol.version,
  ),
  metric('protocol_approved_version', 'The highest that governance has approved', approved),
  metric('protocol_highest_version', 'The highest that this node runs', (s) => s.protocol.highest),
  metric(
    'validators_behind',
    'Validators known to lack the approved version',
    (s) => validatorsBehind(s.protocol, approved(s)).length,
  ),

  metric('pool_pending_transactions', 'Pooled transactions that can run', (s) => s.pool.pending),
  metric('pool_queued_transactions', 'Pooled transactions that must wait', (s) => s.pool.queued),
  metric(
    'disk_used_bytes',
    "Size of each of the node's databases",
    (s) => s.disk.usedBytes,
    'database',
  ),
  metric('disk_free_bytes', "Room left on the chain's file system", (s) => s.disk.freeBytes),
  metric('disk_size_bytes', 'Size of that file system', (s) => s.disk.sizeBytes),
];
