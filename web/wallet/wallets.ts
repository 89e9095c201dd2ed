/** Finds the browser's wallets (EIP-6963), and keeps the connection to one of them. */
import { numberToHex } from 'viem';
import type { Address } from '../../src/encoding/hex.js';
import { UserError } from '../../src/util/user-error.js';
import { currentLive } from '../chain/live.js';
import { recall, remember } from '../lib/remembered.js';
import { Store } from '../lib/store.js';
import { addressOf } from '../lib/typed.js';

/** EIP-1193. */
export interface Provider {
  request(call: { method: string; params?: unknown[] }): Promise<unknown>;
  on(event: 'accountsChanged', listener: (accounts: unknown) => void): void;
}

export interface Wallet {
  readonly info: Readonly<Record<'uuid' | 'name' | 'icon' | 'rdns', string>>;
  readonly provider: Provider;
}

export interface Connection {
  readonly wallet: Wallet;
  readonly account: Address;
}

export const wallets = new Store<readonly Wallet[]>([]);
export const connection = new Store<Connection | undefined>(undefined);

let chosen: Wallet | undefined;

export function discoverWallets(): void {
  addEventListener('eip6963:announceProvider', (event) => {
    const wallet = (event as CustomEvent<Wallet>).detail;
    if (wallets.value.some(({ info }) => info.uuid === wallet.info.uuid)) return;
    wallets.set([...wallets.value, wallet]);
    wallet.provider.on('accountsChanged', (accounts) => takeAccounts(wallet, accounts));
    if (chosen || wallet.info.rdns !== recall('wallet')) return;
    // This asks nothing of the person: a wallet that is locked, or has forgotten us, has no accounts.
    chosen = wallet;
    wallet.provider.request({ method: 'eth_accounts' }).then(
      (accounts) => takeAccounts(wallet, accounts),
      () => takeAccounts(wallet, []),
    );
  });
  dispatchEvent(new Event('eip6963:requestProvider'));
}

function takeAccounts(wallet: Wallet, accounts: unknown): void {
  if (wallet !== chosen) return;
  const account = Array.isArray(accounts) ? addressOf(String(accounts[0])) : undefined;
  connection.set(account && { wallet, account });
}

export async function connect(wallet: Wallet): Promise<void> {
  const accounts = await wallet.provider.request({ method: 'eth_requestAccounts' });
  chosen = wallet;
  remember('wallet', wallet.info.rdns);
  takeAccounts(wallet, accounts);
  if (!connection.value) throw new UserError('The wallet shared no account.');
}

export function disconnect(): void {
  chosen = undefined;
  remember('wallet', undefined);
  connection.set(undefined);
}

/** EIP-3085. A wallet that has the network already offers to switch to it. */
export async function addNetwork({ provider }: Wallet): Promise<void> {
  const { name, chainId } = currentLive().network;
  const chain = {
    chainId: numberToHex(chainId),
    chainName: name,
    nativeCurrency: { name: 'DXN', symbol: 'DXN', decimals: 18 },
    rpcUrls: [location.origin],
    blockExplorerUrls: [location.origin],
  };
  await provider.request({ method: 'wallet_addEthereumChain', params: [chain] });
}
