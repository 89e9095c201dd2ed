import type { VNode } from 'preact';
import { useAtHead } from '../chain/head.js';
import type { BlockDetails } from '../chain/node.js';
import { Card, PageTitle, Table, type Column } from '../components/layout.js';
import { cursorIn, CursorPager } from '../components/pager.js';
import { Empty, Loaded } from '../components/states.js';
import { TransactionTable } from '../components/tables.js';
import { Age, BlockLink } from '../components/values.js';
import { readBlocks, readTransactions } from '../history/lists.js';
import { dxn, exactDxn, grouped, shortened } from '../lib/format.js';
import { useQuery } from '../lib/navigation.js';

const FEE_PLACES = 6;

const BLOCK_COLUMNS: readonly Column<BlockDetails>[] = [
  ['Block', ({ block }) => <BlockLink number={Number(block.number)} />],
  ['Time', ({ block }) => <Age ms={1000 * Number(block.timestamp)} />],
  ['Hash', ({ block }) => <span class="mono muted wide">{shortened(block.hash)}</span>],
  ['Transactions', ({ block }) => grouped(block.transactionCount)],
  [
    'Gas used',
    ({ block: { gasUsed, gasLimit } }) => (
      <>
        {grouped(Number(gasUsed))}{' '}
        <span class="muted wide">({Math.round((100 * Number(gasUsed)) / Number(gasLimit))}%)</span>
      </>
    ),
  ],
  [
    'Fees',
    ({ totalFees }) => (
      <span title={exactDxn(BigInt(totalFees))}>{dxn(BigInt(totalFees), FEE_PLACES)}</span>
    ),
  ],
];

export function BlocksPage(): VNode {
  const query = useQuery();
  const loading = useAtHead((head) => readBlocks(cursorIn(query), head), [query.toString()]);
  return (
    <>
      <PageTitle title="Blocks">Each block is final as soon as it exists.</PageTitle>
      <Loaded from={loading}>
        {(page) => (
          <Card title="Newest first">
            {page.rows.length > 0 ? (
              <Table columns={BLOCK_COLUMNS} rows={page.rows} />
            ) : (
              <Empty>There are no blocks here.</Empty>
            )}
            <CursorPager page={page} query={query} />
          </Card>
        )}
      </Loaded>
    </>
  );
}

export function TransactionsPage(): VNode {
  const query = useQuery();
  const loading = useAtHead((head) => readTransactions(cursorIn(query), head), [query.toString()]);
  return (
    <>
      <PageTitle title="Transactions">
        Every transaction that has run, whether or not it succeeded.
      </PageTitle>
      <Loaded from={loading}>
        {(page) => (
          <Card title="Newest first">
            {page.rows.length > 0 ? (
              <TransactionTable rows={page.rows} />
            ) : (
              <Empty>There are no transactions here.</Empty>
            )}
            <CursorPager page={page} query={query} />
          </Card>
        )}
      </Loaded>
    </>
  );
}
