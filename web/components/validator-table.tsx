import type { VNode } from 'preact';
import type { Validator } from '../chain/validators.js';
import { dxn, plural } from '../lib/format.js';
import { Badge, Table, type Column, type Tone } from './layout.js';
import { AddressLink, NodeLink } from './values.js';

const STATUS_BADGES: Record<Validator['status'], readonly [Tone, string]> = {
  unknown: ['plain', 'Not registered'],
  active: ['good', 'Active'],
  jailed: ['warn', 'In jail'],
  left: ['plain', 'Left'],
  slashed: ['bad', 'Slashed'],
};

export function StatusBadge({ status }: Pick<Validator, 'status'>): VNode {
  const [tone, text] = STATUS_BADGES[status];
  return <Badge tone={tone}>{text}</Badge>;
}

function committeesOf({ inCrsSet, notaryOf }: Validator): string {
  const seats = [inCrsSet && 'CRS', notaryOf.length > 0 && plural(notaryOf.length, 'chain')];
  return seats.filter(Boolean).join(' · ') || 'none';
}

/** A node has a point for answering the roll call, and one for each block that it led. */
export function participationOf({ participation }: Validator): string {
  if (!participation) return 'not in this epoch';
  const { present, points } = participation;
  const led = plural(points - Number(present), 'block');
  return `${present ? 'present' : 'no answer yet'} · led ${led}`;
}

const VALIDATOR_COLUMNS: readonly Column<Validator>[] = [
  ['Node', ({ address }) => <NodeLink address={address} />],
  ['Status', ({ status }) => <StatusBadge status={status} />],
  ['Owner', ({ owner }) => <AddressLink address={owner} />],
  ['Committees', committeesOf],
  ['This epoch', participationOf],
  ['Stake', ({ stake }) => dxn(stake)],
  ['Rewards', ({ rewards }) => dxn(rewards)],
];

export function ValidatorTable({ rows }: { rows: readonly Validator[] }): VNode {
  return <Table columns={VALIDATOR_COLUMNS} rows={rows} />;
}
