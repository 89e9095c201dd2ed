import type { VNode } from 'preact';
import type { Transaction } from 'viem';
import { methodOf } from '../chain/decode.js';
import { dxn, exactDxn } from '../lib/format.js';
import { Badge, Table, type Column } from './layout.js';
import { AddressLink, BlockLink, TransactionLink } from './values.js';

const TRANSACTION_COLUMNS: readonly Column<Transaction>[] = [
  ['Hash', ({ hash }) => <TransactionLink hash={hash} />],
  ['Method', (transaction) => <Badge tone="plain">{methodOf(transaction)}</Badge>],
  ['Block', ({ blockNumber }) => blockNumber !== null && <BlockLink number={blockNumber} />],
  ['From', ({ from }) => <AddressLink address={from} />],
  ['To', ({ to }) => (to ? <AddressLink address={to} /> : 'a new contract')],
  ['Value', ({ value }) => <span title={exactDxn(value)}>{dxn(value)}</span>],
];

export function TransactionTable({ rows }: { rows: readonly Transaction[] }): VNode {
  return <Table columns={TRANSACTION_COLUMNS} rows={rows} />;
}
