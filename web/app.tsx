import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { live } from './chain/live.js';
import { ConnectionBanner } from './components/connection-banner.js';
import { Header } from './components/header.js';
import { Failure, NotFound, Skeleton } from './components/states.js';
import { saved } from './contracts/saved.js';
import { path } from './lib/navigation.js';
import { useStore } from './lib/store.js';
import { AddressPage } from './pages/address.js';
import { BlockPage } from './pages/block.js';
import { GovernancePage } from './pages/governance.js';
import { HomePage } from './pages/home.js';
import { BlocksPage, TransactionsPage } from './pages/lists.js';
import { RegisterPage } from './pages/register.js';
import { TransactionPage } from './pages/transaction.js';
import { ValidatorPage } from './pages/validator.js';
import { ValidatorsPage } from './pages/validators.js';
import { WalletPage } from './pages/wallet.js';

/** By the path's first part. src/explorer/pages.ts lists the same paths. */
const PAGES = new Map<string, (props: { id: string }) => VNode>([
  ['', HomePage],
  ['blocks', BlocksPage],
  ['transactions', TransactionsPage],
  ['txs', TransactionsPage],
  ['block', BlockPage],
  ['tx', TransactionPage],
  ['address', AddressPage],
  ['token', AddressPage],
  ['validators', ValidatorsPage],
  ['validator', ValidatorPage],
  ['register', RegisterPage],
  ['governance', GovernancePage],
  ['wallet', WalletPage],
]);

export function App(): VNode {
  const current = useStore(path);
  const isReady = useStore(live, (state) => state !== undefined);
  const main = useRef<HTMLElement>(null);
  const first = useRef(current);

  // The link that was followed is gone, so the keyboard goes on from the new page's start.
  useEffect(() => {
    if (current !== first.current) main.current?.focus({ preventScroll: true });
    first.current = current;
  }, [current]);

  return (
    <>
      <a class="skip button" href="#main">
        Skip to content
      </a>
      <Header />
      <main id="main" ref={main} tabIndex={-1}>
        <ConnectionBanner />
        {isReady ? <Page key={current} at={current} /> : <Skeleton />}
      </main>
    </>
  );
}

function Page({ at }: { at: string }): VNode {
  const [error, retry] = useErrorBoundary() as [unknown, () => void];
  // An artifact gives names to things all over a page.
  useStore(saved);
  if (error) return <Failure error={error} retry={retry} />;
  const [, name = '', id = ''] = at.split('/');
  const Found = PAGES.get(name.toLowerCase());
  return Found ? <Found id={id} /> : <NotFound title="No such page" />;
}
