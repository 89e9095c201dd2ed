import type { VNode } from 'preact';
import { BlockNotFoundError, formatGwei, numberToHex, type Block } from 'viem';
import { useLive } from '../chain/live.js';
import { node, type Delivery, type LatticeBlock } from '../chain/node.js';
import { Icon } from '../components/icon.js';
import { Card, Fact, PageTitle, Table, type Column } from '../components/layout.js';
import { Pager } from '../components/pager.js';
import { Empty, Loaded, NotFound } from '../components/states.js';
import { TransactionTable } from '../components/tables.js';
import { Age, ChainTag, Copyable, NodeLink } from '../components/values.js';
import { Verification } from '../components/verification.js';
import { PAGE_SIZE, readBlockTransactions } from '../history/lists.js';
import { grouped, plural, shortened, utc } from '../lib/format.js';
import { hrefWith, useQuery } from '../lib/navigation.js';
import { blockNumberOf, hashOf } from '../lib/typed.js';
import { useLoad } from '../lib/use-load.js';

const AWAIT_MS = 1000;
const MAX_ACKS_LISTED = 8;

interface Found {
  readonly block: Block<bigint, false, 'latest'>;
  /** Genesis has none. */
  readonly delivery: Delivery | null;
}

async function readBlock(id: string): Promise<Found | null> {
  const [blockHash, number] = [hashOf(id), blockNumberOf(id)];
  if (blockHash === undefined && number === undefined) return null;
  try {
    const which = blockHash ? { blockHash } : { blockNumber: BigInt(number ?? 0) };
    const block = await node.getBlock(which);
    const tag = numberToHex(block.number);
    return { block, delivery: await node.request({ method: 'dexon_getDelivery', params: [tag] }) };
  } catch (error) {
    if (error instanceof BlockNotFoundError) return null;
    throw error;
  }
}

export function BlockPage({ id }: { id: string }): VNode {
  const isNumber = blockNumberOf(id) !== undefined;
  const loading = useLoad(
    () => readBlock(id),
    [],
    (found) => (!found && isNumber ? AWAIT_MS : undefined),
  );
  const missing = isNumber ? <NotYet /> : <NotFound title="No such block" />;
  return <Loaded from={loading}>{(found) => (found ? <Details {...found} /> : missing)}</Loaded>;
}

function NotYet(): VNode {
  return (
    <NotFound title="No such block yet">
      The newest is {grouped(useLive().head.number)}. This page will show the block when it comes.
    </NotFound>
  );
}

function Details({ block, delivery }: Found): VNode {
  const { hash, mixHash, transactions, gasUsed, gasLimit } = block;
  const number = Number(block.number);
  const timestampMs = delivery ? Number(delivery.timestampMs) : Number(block.timestamp) * 1000;
  return (
    <>
      <PageTitle title={`Block ${grouped(number)}`} aside={<Neighbours number={number} />} />
      <Verification {...{ number, hash, timestampMs }} randomness={mixHash} />
      <Card title="Overview">
        <dl class="facts">
          <Fact name="Hash">
            <Copyable text={hash} />
          </Fact>
          <Fact name="Consensus time">
            {utc(timestampMs)} <Age ms={timestampMs} />
          </Fact>
          <Fact name="Epoch">{grouped(Number(delivery?.epoch ?? 0))}</Fact>
          <Fact name="Randomness">
            <Copyable text={mixHash} />
          </Fact>
          <Fact name="Gas used">
            {grouped(gasUsed)} <span class="muted">of {grouped(gasLimit)}</span>
          </Fact>
          <Fact name="Base fee">{formatGwei(block.baseFeePerGas ?? 0n)} gwei</Fact>
          <Fact name="State root">
            <Copyable text={block.stateRoot} />
          </Fact>
        </dl>
      </Card>
      <Card title="Lattice blocks">
        {delivery ? (
          <Table columns={LATTICE_COLUMNS} rows={delivery.blocks} />
        ) : (
          <Empty>
            None: this block comes from the{' '}
            <a href="/genesis.json" download>
              genesis file
            </a>
            .
          </Empty>
        )}
      </Card>
      <Card title="Transactions" aside={<span class="muted">{grouped(transactions.length)}</span>}>
        {transactions.length > 0 ? (
          <Transactions number={number} count={transactions.length} />
        ) : (
          <Empty>This block has no transactions.</Empty>
        )}
      </Card>
      {delivery && <Seal {...delivery.seal} />}
    </>
  );
}

function Transactions({ number, count }: { number: number; count: number }): VNode {
  const last = Math.ceil(count / PAGE_SIZE) - 1;
  const page = Math.min(Number(/^\d+$/.exec(useQuery().get('page') ?? '')?.[0] ?? 0), last);
  const hrefOf = (other: number): string | undefined =>
    other === page ? undefined : hrefWith({ page: other > 0 ? String(other) : undefined });
  return (
    <>
      <Loaded from={useLoad(() => readBlockTransactions(number, page), [page])}>
        {(rows) => <TransactionTable rows={rows} />}
      </Loaded>
      <Pager
        newest={hrefOf(0)}
        newer={hrefOf(Math.max(0, page - 1))}
        older={hrefOf(Math.min(last, page + 1))}
        oldest={hrefOf(last)}
      />
    </>
  );
}

function Neighbours({ number }: { number: number }): VNode {
  return (
    <div class="buttons">
      {number > 0 && (
        <a class="button" href={`/block/${number - 1}`} aria-label="Previous block">
          <Icon name="left" />
        </a>
      )}
      <a class="button" href={`/block/${number + 1}`} aria-label="Next block">
        <Icon name="right" />
      </a>
    </div>
  );
}

function acksOf({ acks }: LatticeBlock): string {
  if (acks.length > MAX_ACKS_LISTED) return plural(acks.length, 'chain');
  return acks.map(({ chain, height }) => `${Number(chain)}/${Number(height)}`).join(', ') || 'none';
}

const LATTICE_COLUMNS: readonly Column<LatticeBlock>[] = [
  ['Chain', ({ chain }) => <ChainTag chain={Number(chain)} />],
  ['Height', ({ height }) => grouped(Number(height))],
  [
    'Hash',
    ({ hash }) => (
      <span class="mono" title={hash}>
        {shortened(hash)}
      </span>
    ),
  ],
  ['Leader', ({ proposer }) => <NodeLink address={proposer} />],
  ['Acks (chain/height)', acksOf],
  ['Entries', ({ transactions }) => grouped(transactions.length)],
];

function Seal({ message, signature, publicKey }: Delivery['seal']): VNode {
  return (
    <Card title="Seal">
      <p class="muted">
        The CRS set's threshold signature on this block's place in the order. Its Keccak-256 hash is
        the randomness, which contracts read as <code>block.prevrandao</code>.
      </p>
      <dl class="facts">
        <Fact name="Signature">
          <Copyable text={signature} />
        </Fact>
        <Fact name="Group key">
          <Copyable text={publicKey} />
        </Fact>
        <Fact name="Message">
          <Copyable text={message} />
        </Fact>
      </dl>
    </Card>
  );
}
