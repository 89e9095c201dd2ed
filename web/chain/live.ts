import type { Live, Network } from '../../src/explorer/api.js';
import { path } from '../lib/navigation.js';
import { Store, useStore } from '../lib/store.js';
import { reloadAll, sleep } from '../lib/use-load.js';
import { ask } from './node.js';

const LATTICE_POLL_MS = 400;
const QUIET_POLL_MS = 1000;
const KEPT_DELIVERIES = 32;

export interface LiveState extends Live {
  readonly network: Network;
}

/** Undefined until the node first answers. Pages are drawn only after that. */
export const live = new Store<LiveState | undefined>(undefined);
export const isConnected = new Store(true);

function known(state: LiveState | undefined): LiveState {
  if (!state) throw new Error('The node has not answered yet.');
  return state;
}

export function currentLive(): LiveState {
  return known(live.value);
}

export function useLive(): LiveState {
  return known(useStore(live));
}

/** Polling needs nothing of a proxy in front of the node, and a lost answer costs only itself. */
export async function followChain(): Promise<never> {
  for (;;) {
    const showsLattice = path.value === '/';
    if (!document.hidden || !live.value) {
      const wasConnected = isConnected.value;
      isConnected.set(await poll(showsLattice).catch(() => false));
      if (isConnected.value && !wasConnected) reloadAll();
    }
    if (showsLattice !== (path.value === '/')) continue;
    await restOrNavigation(showsLattice && isConnected.value ? LATTICE_POLL_MS : QUIET_POLL_MS);
  }
}

/** So that the lattice is there as soon as its page is. */
async function restOrNavigation(ms: number): Promise<void> {
  let stopListening = (): void => undefined;
  const navigation = new Promise<void>((resolve) => (stopListening = path.subscribe(resolve)));
  await Promise.race([sleep(ms), navigation]);
  stopListening();
}

async function poll(showsLattice: boolean): Promise<true> {
  const network = live.value?.network ?? (await ask<Network>('/explorer/network'));
  const held = live.value?.deliveries ?? [];
  const after = showsLattice ? (held.at(-1)?.number ?? 0) : Number.MAX_SAFE_INTEGER;
  const news = await ask<Live>(`/explorer/live?after=${after}`);
  // The devnet was reset: nothing that the page knows still holds.
  if (news.genesisHash !== network.genesisHash) location.reload();
  const joins = showsLattice && (news.deliveries[0]?.number ?? after + 1) === after + 1;
  const deliveries = [...(joins ? held : []), ...news.deliveries].slice(-KEPT_DELIVERIES);
  live.set({ ...news, network, deliveries });
  return true;
}
