import type { VNode } from 'preact';
import {
  formatPercent,
  plainText,
  rollCallsOf,
  yearlyRate,
} from '../../src/system/staking-figures.js';
import type { Validator } from '../chain/validators.js';
import { dxn, plural } from '../lib/format.js';
import { Badge, Table, type Column, type Tone } from './layout.js';
import { AddressLink, NodeLink } from './values.js';

const STATUS_BADGES: Record<Validator['status'], readonly [Tone, string]> = {
  unknown: ['plain', 'Not registered'],
  active: ['good', 'Active'],
  waiting: ['warn', 'Waiting'],
  jailed: ['warn', 'Jailed'],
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

/** Nobody has checked them, so they are never a link, and never stand in for the address. */
export function OwnersWords({ text }: { text: string }): VNode {
  return <bdi class="owners-words">{plainText(text)}</bdi>;
}

export function NamedNode({ validator: { address, view } }: { validator: Validator }): VNode {
  return (
    <div>
      <NodeLink address={address} />
      {view?.name && <OwnersWords text={view.name} />}
    </div>
  );
}

export function rateOf({ view }: Validator): string {
  const rate = view && yearlyRate(view);
  return rate === undefined ? 'none' : formatPercent(rate);
}

function commissionOf({ view }: Validator): string {
  if (!view) return 'none';
  const rise =
    view.nextCommission > view.commission ? ` → ${formatPercent(view.nextCommission)}` : '';
  return formatPercent(view.commission) + rise;
}

function uptimeOf({ view }: Validator): string {
  const answers = view ? rollCallsOf(view) : [];
  return answers.length === 0 ? 'none' : `${answers.filter(Boolean).length} of ${answers.length}`;
}

const NODE_COLUMNS: readonly Column<Validator>[] = [
  ['Node', (validator) => <NamedNode validator={validator} />],
  ['Status', ({ status }) => <StatusBadge status={status} />],
];

const COLUMNS: readonly Column<Validator>[] = [
  ...NODE_COLUMNS,
  ['This epoch', participationOf],
  ['Uptime', uptimeOf],
  ['Commission', commissionOf],
  ['Yearly rate', rateOf],
  ['Backing', ({ backing }) => dxn(backing)],
];

const VERSION_1_COLUMNS: readonly Column<Validator>[] = [
  ...NODE_COLUMNS,
  ['Owner', ({ owner }) => <AddressLink address={owner} />],
  ['Committees', committeesOf],
  ['This epoch', participationOf],
  ['Stake', ({ stake }) => dxn(stake)],
  ['Rewards', ({ rewards }) => dxn(rewards)],
];

export function ValidatorTable({ rows }: { rows: readonly Validator[] }): VNode {
  return <Table columns={rows[0]?.view ? COLUMNS : VERSION_1_COLUMNS} rows={rows} />;
}
