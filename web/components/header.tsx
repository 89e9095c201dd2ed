import type { VNode } from 'preact';
import { isConnected, live } from '../chain/live.js';
import { shortened } from '../lib/format.js';
import { path } from '../lib/navigation.js';
import { useStore } from '../lib/store.js';
import logo from '../logo.svg';
import { connection } from '../wallet/wallets.js';
import { Search } from './search.js';
import { ThemeButton } from './theme-button.js';

export function Header(): VNode {
  const current = useStore(path);
  const name = useStore(live, (state) => state?.network.name);
  const account = useStore(connection)?.account;
  const links = [
    ['/', 'Lattice'],
    ['/blocks', 'Blocks'],
    ['/transactions', 'Transactions'],
    ['/validators', 'Validators'],
    ['/governance', 'Governance'],
    ['/wallet', 'Wallet'],
  ] as const;
  return (
    <header class="top">
      <a class="brand" href="/">
        <img src={logo} alt="" width={28} height={28} />
        <span>{name ?? 'DEXON'}</span>
        <i class={useStore(isConnected) ? 'dot good' : 'dot bad'} />
      </a>
      <nav aria-label="Pages">
        {links.map(([href, label]) => (
          <a href={href} aria-current={href === current ? 'page' : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <Search />
      {account && (
        <a class="account mono" href={`/address/${account}`} title="Your account">
          {shortened(account)}
        </a>
      )}
      <ThemeButton />
    </header>
  );
}
