import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { DrawnDelivery } from '../../src/explorer/api.js';
import { useLive, type LiveState } from '../chain/live.js';
import { node } from '../chain/node.js';
import { AddNetworkButton } from '../components/add-network.js';
import { Outcome } from '../components/forms.js';
import { Card, PageTitle } from '../components/layout.js';
import { Empty } from '../components/states.js';
import { AddressLink, Age, BlockLink, TransactionLink } from '../components/values.js';
import { LatticeCard } from '../lattice/lattice-card.js';
import { Vitals } from '../lattice/vitals.js';
import { dxn, plural, shortened } from '../lib/format.js';
import { useLoad } from '../lib/use-load.js';
import { useAction } from '../wallet/use-action.js';

const ROWS = 6;
const TRANSACTIONS_REFRESH_MS = 1500;

export function HomePage(): VNode {
  const current = useLive();
  const [paused, setPaused] = useState<LiveState>();
  const live = paused ?? current;
  const { chainId, faucetAmount } = live.network;
  const action = useAction();
  const buttons = (
    <div class="buttons">
      {faucetAmount && (
        <a class="button" href="/wallet">
          Faucet
        </a>
      )}
      <AddNetworkButton action={action} />
    </div>
  );
  return (
    <>
      <PageTitle title="The network, live" aside={buttons}>
        {plural(live.epoch.chains, 'chain')}, ordered into one. Every block is final at once. Chain
        id {chainId}.
      </PageTitle>
      <Outcome of={action} />
      <div class="stage">
        <LatticeCard
          live={live}
          isPaused={paused !== undefined}
          toggle={() => setPaused(paused ? undefined : current)}
        />
        <Vitals live={live} />
      </div>
      <div class="pair">
        <LatestBlocks deliveries={live.deliveries} />
        <LatestTransactions deliveries={live.deliveries} />
      </div>
    </>
  );
}

function LatestBlocks({ deliveries }: { deliveries: readonly DrawnDelivery[] }): VNode {
  const latest = deliveries.slice(-ROWS).reverse();
  return (
    <Card title="Latest blocks">
      {latest.length === 0 && <Empty>Waiting for a block…</Empty>}
      <ul class="rows blocks">
        {latest.map(({ number, hash, transactionCount, timestampMs }) => (
          <li key={number}>
            <BlockLink number={number} />
            <span class="mono muted wide">{shortened(hash)}</span>
            <span>{plural(transactionCount, 'transaction')}</span>
            <Age ms={timestampMs} />
          </li>
        ))}
      </ul>
    </Card>
  );
}

function LatestTransactions({ deliveries }: { deliveries: readonly DrawnDelivery[] }): VNode {
  // They stay listed after their blocks have left the drawing.
  const hashes = useRef<DrawnDelivery['sample']>([]);
  const sampled = deliveries.toReversed().flatMap(({ sample }) => sample);
  hashes.current = [...new Set([...sampled, ...hashes.current])].slice(0, ROWS);
  const { value: transactions = [] } = useLoad(
    () => Promise.all(hashes.current.map((hash) => node.getTransaction({ hash }))),
    [],
    () => TRANSACTIONS_REFRESH_MS,
  );
  return (
    <Card title="Latest transactions">
      {transactions.length === 0 && (
        <Empty>
          None in the latest blocks. <a href="/wallet">Send one</a>, and watch it go through.
        </Empty>
      )}
      <ul class="rows transactions">
        {transactions.map(({ hash, from, to, value }) => (
          <li key={hash}>
            <TransactionLink hash={hash} />
            <span class="wide muted">
              <AddressLink address={from} /> → {to ? <AddressLink address={to} /> : 'new contract'}
            </span>
            <span>{dxn(value)}</span>
          </li>
        ))}
      </ul>
    </Card>
  );
}
