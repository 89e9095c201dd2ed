/** What a transaction moved: its token transfers, and each address's gains and losses. */
import type { VNode } from 'preact';
import type { Transaction, TransactionReceipt } from 'viem';
import { transferIn } from '../../src/history/transfers.js';
import { node } from '../chain/node.js';
import { balanceChangesOf, type BalanceChange, type Movement } from '../history/balance-changes.js';
import { readOperations, withToken, type TokenTransfer } from '../history/lists.js';
import { describeError } from '../lib/describe-error.js';
import { exactDxn, signed } from '../lib/format.js';
import { useLoad } from '../lib/use-load.js';
import { TokenAmount, type Quantity } from './amounts.js';
import { Card, Table, type Column } from './layout.js';
import { Loaded } from './states.js';
import { transferColumns } from './tables.js';
import { AddressLink } from './values.js';

type Asset = Omit<Quantity, 'amount'>;

interface Executed {
  readonly transaction: Transaction;
  readonly receipt: TransactionReceipt;
}

const MAX_CHANGES_SHOWN = 12;
/** One transaction can name thousands of tokens, and each takes three calls to ask about. */
const MAX_TOKENS_ASKED = 50;

function readTransfers({ logs }: TransactionReceipt): Promise<TokenTransfer[]> {
  const transfers = logs.flatMap((log) => transferIn(log) ?? []);
  const asked = [...new Set(transfers.map(({ token }) => token))].slice(0, MAX_TOKENS_ASKED);
  return Promise.all(
    transfers.map(async (each) =>
      asked.includes(each.token) ? withToken(each) : { ...each, token: { address: each.token } },
    ),
  );
}

async function readMovements({ transaction, receipt }: Executed) {
  const { hash, from, value } = transaction;
  const { gasUsed, effectiveGasPrice, blockNumber } = receipt;
  const [block, transfers, inner] = await Promise.all([
    node.getBlock({ blockNumber }),
    readTransfers(receipt),
    readOperations(hash).then(
      (operations) => ({ operations, gap: undefined }),
      (error: unknown) => ({ operations: [], gap: describeError(error) }),
    ),
  ]);
  const burned = gasUsed * (block.baseFeePerGas ?? 0n);
  const paid = receipt.status === 'success' ? value : 0n;
  const movements: Movement<Asset>[] = [
    { from, to: receipt.to ?? receipt.contractAddress ?? undefined, amount: paid },
    ...inner.operations.map((each) => ({ ...each, amount: BigInt(each.value) })),
    ...transfers.flatMap(tokenMovements),
    { from, to: block.miner, amount: gasUsed * effectiveGasPrice - burned },
    { from, to: undefined, amount: burned },
  ];
  return { transfers, changes: balanceChangesOf(movements), burned, gap: inner.gap };
}

function tokenMovements({ token, from, to, items }: TokenTransfer): Movement<Asset>[] {
  return items.map(({ id, amount }) => {
    return { from, to, amount, key: `${token.address} ${String(id)}`, asset: { token, id } };
  });
}

function Changes({ changes }: BalanceChange<Asset>): VNode {
  return (
    <span class="lines">
      {changes.slice(0, MAX_CHANGES_SHOWN).map(({ asset, amount }) => (
        <span class={amount > 0n ? 'change good' : 'change'}>
          {asset ? <TokenAmount {...asset} amount={amount} isSigned /> : signed(amount, exactDxn)}
        </span>
      ))}
      {changes.length > MAX_CHANGES_SHOWN && <span class="muted">and more</span>}
    </span>
  );
}

const CHANGE_COLUMNS: readonly Column<BalanceChange<Asset>>[] = [
  ['Address', ({ address }) => <AddressLink address={address} />],
  ['Change', (row) => <Changes {...row} />],
];

export function Movements(executed: Executed): VNode {
  return (
    <Loaded from={useLoad(() => readMovements(executed), [])}>
      {({ transfers, changes, burned, gap }) => (
        <div class={transfers.length > 0 ? 'pair' : 'stack'}>
          {transfers.length > 0 && (
            <Card title="Token transfers">
              <Table columns={transferColumns()} rows={transfers} />
            </Card>
          )}
          <Card title="Balance changes">
            {gap && <p class="notice warn">Payments inside contracts are missing: {gap}</p>}
            <Table columns={CHANGE_COLUMNS} rows={changes} />
            <p class="muted note">
              The base fee, {exactDxn(burned)}, was burned. Staking receives tips for the
              validators.
            </p>
          </Card>
        </div>
      )}
    </Loaded>
  );
}
