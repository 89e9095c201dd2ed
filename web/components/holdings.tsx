import type { VNode } from 'preact';
import type { Holding, Holdings } from '../contracts/tokens.js';
import { grouped } from '../lib/format.js';
import { hrefWith } from '../lib/navigation.js';
import { idOf, TokenAmount, TokenLink } from './amounts.js';
import { Badge, Card, Table, type Column } from './layout.js';

function Ids({ standard, items, hasMoreIds }: Holding): VNode | null {
  if (items.length === 0) return null;
  return (
    <span class="tags ids">
      {items.map(({ id, amount }) => (
        <span title={String(id)}>
          <Badge tone="plain">
            {standard === 'ERC-1155' && `${grouped(amount)} × `}
            {idOf(id)}
          </Badge>
        </span>
      ))}
      {hasMoreIds && <span class="muted">and more</span>}
    </span>
  );
}

function Balance({ token, balance, items, hasMoreIds }: Holding): VNode {
  if (balance !== undefined) return <TokenAmount token={token} amount={balance} />;
  const total = items.reduce((sum, { amount }) => sum + amount, 0n);
  return <>{`${hasMoreIds ? 'at least ' : ''}${grouped(total)}`}</>;
}

const COLUMNS: readonly Column<Holding>[] = [
  ['Token', ({ token }) => <TokenLink token={token} by="name" />],
  ['Standard', ({ standard }) => standard],
  ['Ids', (holding) => <Ids {...holding} />],
  ['Balance', (holding) => <Balance {...holding} />],
];

export function HoldingsCard({
  holdings,
  next,
  isFirst,
}: Holdings & { isFirst: boolean }): VNode | null {
  if (holdings.length === 0 && !next && isFirst) return null;
  const links = (
    <span class="buttons">
      {!isFirst && <a href={hrefWith({ tokens: undefined })}>First tokens</a>}
      {next && <a href={hrefWith({ tokens: next })}>More tokens</a>}
    </span>
  );
  return (
    <Card title="Tokens and NFTs" aside={links}>
      <Table columns={COLUMNS} rows={holdings} />
    </Card>
  );
}
