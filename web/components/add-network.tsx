import type { VNode } from 'preact';
import { UserError } from '../../src/util/user-error.js';
import { useStore } from '../lib/store.js';
import type { Action } from '../wallet/use-action.js';
import { addNetwork, connection, wallets } from '../wallet/wallets.js';

export function AddNetworkButton({ action }: { action: Action }): VNode {
  const found = useStore(wallets);
  const metaMask = found.find(({ info }) => info.rdns === 'io.metamask');
  const wallet = useStore(connection)?.wallet ?? metaMask ?? found[0];

  async function add(): Promise<void> {
    if (!wallet) throw new UserError('This browser has no wallet. Install MetaMask, and reload.');
    await addNetwork(wallet);
  }

  return (
    <button class="primary" onClick={() => void action.run('The wallet has this network.', add)}>
      Add to {wallet?.info.name ?? 'MetaMask'}
    </button>
  );
}
