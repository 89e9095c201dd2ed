import type { VNode } from 'preact';
import { formatGwei, type Log, type Transaction, type TransactionReceipt } from 'viem';
import type { Hash } from '../../src/encoding/hex.js';
import { eventOf, methodOf, textOf } from '../chain/decode.js';
import { replacementOf } from '../chain/node.js';
import { readFailure, readStory, type Story } from '../chain/story.js';
import { Journey } from '../components/journey.js';
import {
  Badge,
  Card,
  Fact,
  PageTitle,
  Table,
  type Column,
  type Tone,
} from '../components/layout.js';
import { Empty, Loaded, NotFound } from '../components/states.js';
import { AddressLink, Age, Code, Copyable, TransactionLink } from '../components/values.js';
import { exactDxn, grouped, utc } from '../lib/format.js';
import { hashOf } from '../lib/typed.js';
import { useLoad } from '../lib/use-load.js';

const UNDER_WAY_MS = 500;
/** One that is unknown or dropped may yet be sent, or sent again. */
const ABSENT_MS = 2000;

export function TransactionPage({ id }: { id: string }): VNode {
  const hash = hashOf(id);
  if (hash) return <Followed hash={hash} />;
  return (
    <NotFound title="Not a transaction hash">A hash is 0x and 64 hexadecimal digits.</NotFound>
  );
}

function againInMs({ receipt, transaction }: Story): number | undefined {
  if (!transaction) return ABSENT_MS;
  return receipt ? undefined : UNDER_WAY_MS;
}

function Followed({ hash }: { hash: Hash }): VNode {
  const loading = useLoad(() => readStory(hash), [], againInMs);
  return <Loaded from={loading}>{(story) => <Details hash={hash} story={story} />}</Loaded>;
}

function badgeOf({ receipt, status: { status } }: Story): readonly [Tone, string] {
  if (receipt) return receipt.status === 'success' ? ['good', 'Succeeded'] : ['bad', 'Failed'];
  return status === 'dropped' ? ['bad', 'Dropped'] : ['warn', 'Pending'];
}

function Details({ hash, story }: { hash: Hash; story: Story }): VNode {
  const { status, transaction, receipt } = story;
  if (status.status === 'unknown') {
    return (
      <NotFound title="Transaction not found">
        This node has not heard of <span class="mono">{hash}</span>. If it was just sent, it will
        appear here.
      </NotFound>
    );
  }
  const [tone, word] = badgeOf(story);
  const replacement = replacementOf(status);
  return (
    <>
      <PageTitle title="Transaction" aside={<Badge tone={tone}>{word}</Badge>}>
        <Copyable text={hash} />
      </PageTitle>
      {receipt?.status === 'reverted' && <RevertReason receipt={receipt} />}
      {status.status === 'dropped' ? (
        <p class="notice bad">
          <b>Dropped:</b>{' '}
          {replacement ? (
            <>
              replaced by <TransactionLink hash={replacement} />
            </>
          ) : (
            status.reason
          )}
          . It has no receipt, and cost nothing.
        </p>
      ) : (
        <Journey story={story} />
      )}
      {transaction && <Overview {...story} transaction={transaction} />}
      {receipt && (
        <Card title="Logs">
          {receipt.logs.length > 0 ? (
            <Table columns={LOG_COLUMNS} rows={receipt.logs} />
          ) : (
            <Empty>This transaction left no logs.</Empty>
          )}
        </Card>
      )}
    </>
  );
}

function RevertReason({ receipt }: { receipt: TransactionReceipt }): VNode {
  const { value = '…' } = useLoad(() => readFailure(receipt), []);
  return (
    <p class="notice bad reason">
      <b>Reason:</b> {value}
    </p>
  );
}

function Overview({
  transaction,
  receipt,
  timestampMs,
}: Story & { transaction: Transaction }): VNode {
  const { from, to, value, nonce, gas, input } = transaction;
  const created = receipt?.status === 'success' && receipt.contractAddress;
  return (
    <Card title="Overview">
      <dl class="facts">
        <Fact name="From">
          <AddressLink address={from} whole />
        </Fact>
        {to && (
          <Fact name="To">
            <AddressLink address={to} whole />
          </Fact>
        )}
        {created && (
          <Fact name="Created">
            <AddressLink address={created} whole />
          </Fact>
        )}
        <Fact name="Value">{exactDxn(value)}</Fact>
        <Fact name="Method">{methodOf(transaction)}</Fact>
        {timestampMs !== undefined && (
          <Fact name="Consensus time">
            {utc(timestampMs)} <Age ms={timestampMs} />
          </Fact>
        )}
        {receipt && (
          <Fact name="Fee">
            {exactDxn(receipt.gasUsed * receipt.effectiveGasPrice)}{' '}
            <span class="muted">
              {grouped(receipt.gasUsed)} gas at {formatGwei(receipt.effectiveGasPrice)} gwei
            </span>
          </Fact>
        )}
        <Fact name="Gas limit">{grouped(gas)}</Fact>
        <Fact name="Nonce">{nonce}</Fact>
        {input !== '0x' && (
          <Fact name="Input">
            <Code text={input} />
          </Fact>
        )}
      </dl>
    </Card>
  );
}

function LogContent({ log }: { log: Log }): VNode {
  const fields = eventOf(log)?.args ?? [
    ...log.topics.map((topic, index) => [`topic ${index}`, topic] as const),
    ['data', log.data] as const,
  ];
  return <Code text={fields.map(([name, value]) => `${name}: ${textOf(value)}`).join('\n')} />;
}

const LOG_COLUMNS: readonly Column<Log>[] = [
  ['Contract', ({ address }) => <AddressLink address={address} />],
  ['Event', (log) => eventOf(log)?.name ?? <span class="muted">unknown</span>],
  ['Fields', (log) => <LogContent log={log} />],
];
