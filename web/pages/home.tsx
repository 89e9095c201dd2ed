import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DrawnDelivery } from '../../src/explorer/api.js';
import { currentLive, useLive, type LiveState } from '../chain/live.js';
import { AddNetworkButton } from '../components/add-network.js';
import { Outcome } from '../components/forms.js';
import { Card, PageTitle } from '../components/layout.js';
import { Empty, Loaded } from '../components/states.js';
import { Method, StatusAndHash } from '../components/tables.js';
import { Age, BlockLink } from '../components/values.js';
import { Versions } from '../components/versions.js';
import { readTransactions } from '../history/lists.js';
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
        <LatestTransactions isPaused={paused !== undefined} />
      </div>
      <Versions />
    </>
  );
}

function LatestBlocks({ deliveries }: { deliveries: readonly DrawnDelivery[] }): VNode {
  const latest = deliveries.slice(-ROWS).reverse();
  return (
    <Card title="Latest blocks" aside={<a href="/blocks">All blocks</a>}>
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

function LatestTransactions({ isPaused }: { isPaused: boolean }): VNode {
  const loading = useLoad(
    () => readTransactions(undefined, currentLive().head, ROWS),
    [isPaused],
    () => (isPaused ? undefined : TRANSACTIONS_REFRESH_MS),
  );
  return (
    <Card title="Latest transactions" aside={<a href="/transactions">All transactions</a>}>
      <Loaded from={loading}>
        {({ rows }) =>
          rows.length === 0 ? (
            <Empty>
              There are none yet. <a href="/wallet">Send one</a>, and watch it go through.
            </Empty>
          ) : (
            <ul class="rows transactions">
              {rows.map((row) => (
                <li key={row.hash}>
                  <StatusAndHash {...row} />
                  <Method {...row} />
                  <span class="wide">{dxn(row.value, 2)}</span>
                  <Age ms={row.timestampMs} />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
