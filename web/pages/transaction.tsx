import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatGwei, type Log, type Transaction, type TransactionReceipt } from 'viem';
import { ZERO_ADDRESS, type Hash } from '../../src/encoding/hex.js';
import { CALLBACK_SENDER } from '../../src/transaction/callback-sender.js';
import { node, replacementOf } from '../chain/node.js';
import { readStory, type Story } from '../chain/story.js';
import { CallTree } from '../components/call-tree.js';
import { Arguments } from '../components/decoded.js';
import { Journey } from '../components/journey.js';
import { Badge, Card, Fact, PageTitle, ShowMore, type Tone } from '../components/layout.js';
import { Movements } from '../components/movements.js';
import { RandomnessLinks } from '../components/randomness-links.js';
import { Empty, Loaded, NotFound } from '../components/states.js';
import { AddressLink, Age, Code, Copyable, TransactionLink } from '../components/values.js';
import { decodeCall, decodeLog, methodOf, revertReasonOf } from '../contracts/decode.js';
import { describeError } from '../lib/describe-error.js';
import { exactDxn, grouped, utc } from '../lib/format.js';
import { hashOf } from '../lib/typed.js';
import { useLoad } from '../lib/use-load.js';

const LOGS_AT_ONCE = 25;
const PAYMENT_GAS = 21_000n;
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
      {transaction && receipt?.status === 'reverted' && (
        <RevertReason transaction={transaction} receipt={receipt} />
      )}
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
        // The network makes a callback itself, so it was never in a pool.
        transaction?.from !== CALLBACK_SENDER && <Journey story={story} />
      )}
      {transaction && <Overview {...story} transaction={transaction} />}
      {transaction && receipt && <Effects transaction={transaction} receipt={receipt} />}
    </>
  );
}

function Effects({
  transaction,
  receipt,
}: {
  transaction: Transaction;
  receipt: TransactionReceipt;
}): VNode {
  const isPayment = transaction.gas <= PAYMENT_GAS && receipt.status === 'success';
  return (
    <>
      <RandomnessLinks receipt={receipt} />
      <Movements transaction={transaction} receipt={receipt} />
      {!isPayment && <CallTree hash={transaction.hash} />}
      {!isPayment && <Logs {...receipt} />}
    </>
  );
}

function RevertReason({
  transaction: { hash, to, gas },
  receipt,
}: {
  transaction: Transaction;
  receipt: TransactionReceipt;
}): VNode {
  const { value: data, error } = useLoad(
    () => node.request({ method: 'ots_getTransactionError', params: [hash] }),
    [],
  );
  let reason =
    error === undefined
      ? '…'
      : `unknown, as the node cannot run it again (${describeError(error)})`;
  if (data) reason = revertReasonOf(to ?? ZERO_ADDRESS, data);
  if (data === '0x' && receipt.gasUsed === gas)
    reason = 'it ran out of gas, or met an invalid instruction';
  return (
    <p class="notice bad reason">
      <b>Reason:</b> {reason}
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
            <Input {...transaction} />
          </Fact>
        )}
        {transaction.authorizationList?.map(({ address }) => (
          <Fact name="Authorizes code of">
            <AddressLink address={address} whole /> <Badge tone="plain">EIP-7702</Badge>
          </Fact>
        ))}
      </dl>
    </Card>
  );
}

function Input({ to, input }: Transaction): VNode {
  const call = to && decodeCall(to, input);
  if (!call || call.args.length === 0) return <Code text={input} />;
  return (
    <div class="stack tight">
      <Arguments contract={to} {...call} />
      <details class="raw">
        <summary>Bytes</summary>
        <Code text={input} />
      </details>
    </div>
  );
}

function Logs({ logs }: TransactionReceipt): VNode {
  const [shown, setShown] = useState(LOGS_AT_ONCE);
  return (
    <Card title="Logs">
      {logs.length === 0 && <Empty>This transaction left no logs.</Empty>}
      <ol class="events">
        {logs.slice(0, shown).map((log) => (
          <Event {...log} />
        ))}
      </ol>
      <ShowMore left={logs.length - shown} onClick={() => setShown(4 * shown)} />
    </Card>
  );
}

function Event(log: Log): VNode {
  const event = decodeLog(log);
  const lines = [
    ...log.topics.map((topic, index) => `topic ${index}: ${topic}`),
    `data: ${log.data}`,
  ];
  return (
    <li>
      <p>
        {event ? <b class="mono">{event.name}</b> : 'An unknown event'}{' '}
        <span class="muted">from</span> <AddressLink address={log.address} />
        {!event && (
          <>
            . <a href={`/address/${log.address}?tab=contract`}>Add its artifact</a> to decode it.
          </>
        )}
      </p>
      {event ? <Arguments contract={log.address} {...event} /> : <Code text={lines.join('\n')} />}
    </li>
  );
}
