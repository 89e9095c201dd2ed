import type { VNode } from 'preact';
import { ZERO_ADDRESS, type Address } from '../../src/encoding/hex.js';
import { methodOf } from '../contracts/decode.js';
import type { TokenTransfer, TransactionRow, TransferRow } from '../history/lists.js';
import { dxn, exactDxn, plural, signed } from '../lib/format.js';
import { TokenAmount } from './amounts.js';
import { Icon } from './icon.js';
import { Badge, Table, type Column } from './layout.js';
import { AddressLink, Age, BlockLink, TransactionLink } from './values.js';

/** An address's page never splits a block, so it can be longer than the others. */
const ROWS_AT_ONCE = 100;
const MAX_ITEMS_SHOWN = 4;

/** `own` is the address whose page this is. */
function Party({ address, own }: { address: Address; own: Address | undefined }): VNode {
  return address === own ? (
    <span class="muted">this address</span>
  ) : (
    <AddressLink address={address} />
  );
}

export function StatusAndHash({ hash, succeeded }: TransactionRow): VNode {
  return (
    <span class="status-and-hash">
      <span
        class={succeeded ? 'mark good' : 'mark bad'}
        role="img"
        aria-label={succeeded ? 'Succeeded' : 'Failed'}
      >
        <Icon name={succeeded ? 'check' : 'cross'} />
      </span>
      <TransactionLink hash={hash} />
    </span>
  );
}

export function Method(row: TransactionRow): VNode {
  const method = methodOf(row);
  return (
    <span class="method" title={method}>
      <Badge tone={row.succeeded ? 'plain' : 'bad'}>
        {row.succeeded ? method : `Failed: ${method}`}
      </Badge>
    </span>
  );
}

function Value({ row, own }: { row: TransactionRow; own: Address | undefined }): VNode {
  const { from, to, value, inner = 0n, succeeded } = row;
  const isOwnValue = value > 0n && (own === from || own === to);
  return (
    <>
      {(isOwnValue || inner === 0n) && (
        <span
          class={value === 0n ? 'muted' : succeeded ? undefined : 'undone'}
          title={exactDxn(value)}
        >
          {dxn(value)}
        </span>
      )}
      {inner !== 0n && (
        <small class={inner > 0n ? 'inner good' : 'inner plain'} title={signed(inner, exactDxn)}>
          {signed(inner, dxn)} internal
        </small>
      )}
    </>
  );
}

export function TransactionTable({
  rows,
  own,
}: {
  rows: readonly TransactionRow[];
  own?: Address;
}): VNode {
  const recipient = ({ to, created, succeeded }: TransactionRow): VNode => {
    if (to) return <Party address={to} own={own} />;
    if (!created || !succeeded) return <span class="muted">no contract</span>;
    return (
      <>
        <span class="muted">new </span>
        <AddressLink address={created} />
      </>
    );
  };
  const columns: Column<TransactionRow>[] = [
    ['Transaction', (row) => <StatusAndHash {...row} />],
    ['Method', (row) => <Method {...row} />],
    ['Block', ({ block }) => <BlockLink number={block} />],
    ['Time', ({ timestampMs }) => <Age ms={timestampMs} />],
    ['From', ({ from }) => <Party address={from} own={own} />],
    ['To', recipient],
    ['Value', (row) => <Value row={row} own={own} />],
  ];
  return <Table columns={columns} rows={rows} rowsAtOnce={ROWS_AT_ONCE} />;
}

function Items({ token, items }: TokenTransfer): VNode {
  return (
    <span class="lines">
      {items.slice(0, MAX_ITEMS_SHOWN).map((item) => (
        <TokenAmount token={token} {...item} />
      ))}
      {items.length > MAX_ITEMS_SHOWN && (
        <span class="muted">and {plural(items.length - MAX_ITEMS_SHOWN, 'more id')}</span>
      )}
    </span>
  );
}

export function transferColumns(own?: Address): Column<TokenTransfer>[] {
  const party = (address: Address, zero: string): VNode =>
    address === ZERO_ADDRESS ? (
      <span class="muted">{zero}</span>
    ) : (
      <Party address={address} own={own} />
    );
  return [
    ['From', ({ from }) => party(from, 'minted')],
    ['To', ({ to }) => party(to, 'burned')],
    ['Standard', ({ standard }) => <Badge tone="plain">{standard}</Badge>],
    ['Amount', (transfer) => <Items {...transfer} />],
  ];
}

export function TransferTable({
  rows,
  own,
}: {
  rows: readonly TransferRow[];
  own?: Address | undefined;
}): VNode {
  const columns: Column<TransferRow>[] = [
    ['Transaction', ({ hash }) => <TransactionLink hash={hash} />],
    ['Block', ({ block }) => <BlockLink number={block} />],
    ['Time', ({ timestampMs }) => <Age ms={timestampMs} />],
    ...transferColumns(own),
  ];
  return <Table columns={columns} rows={rows} />;
}
