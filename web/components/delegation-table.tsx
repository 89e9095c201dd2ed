import type { VNode } from 'preact';
import type { Delegation } from '../chain/delegations.js';
import { dxn } from '../lib/format.js';
import { Table, type Column } from './layout.js';
import { unlockText } from './unbonding.js';
import { NamedNode, rateOf, StatusBadge } from './validator-table.js';

const COLUMNS: readonly Column<Delegation>[] = [
  ['Node', ({ validator }) => <NamedNode validator={validator} />],
  ['Status', ({ validator }) => <StatusBadge status={validator.status} />],
  ['Yearly rate', ({ validator }) => rateOf(validator)],
  ['Delegated', ({ stake }) => dxn(stake)],
  [
    'Unbonding',
    (row) => (row.unstaked > 0n ? `${dxn(row.unstaked)}, ${unlockText(row)}` : 'nothing'),
  ],
  ['Rewards', ({ rewards }) => dxn(rewards)],
];

export function DelegationTable({ rows }: { rows: readonly Delegation[] }): VNode {
  return <Table columns={COLUMNS} rows={rows} />;
}
