/** The artifacts that a visitor has given. They stay in the browser, and are sent nowhere. */
import type { Abi } from 'viem';
import type { Address, Hash } from '../../src/encoding/hex.js';
import { currentLive } from '../chain/live.js';
import { recall, remember } from '../lib/remembered.js';
import { Store } from '../lib/store.js';
import type { Match } from './artifact.js';

export interface SavedArtifact {
  readonly name: string;
  readonly abi: Abi;
  readonly match: Match;
}

type ByAddress = Partial<Record<Address, SavedArtifact>>;

/** A devnet that was reset has other contracts at the same addresses. */
interface Saved {
  readonly genesisHash?: Hash;
  readonly contracts: ByAddress;
}

const NONE: ByAddress = {};

export const saved = new Store<Saved>(recalled());

function recalled(): Saved {
  try {
    return JSON.parse(recall('artifacts') ?? '') as Saved;
  } catch {
    return { contracts: NONE };
  }
}

export function savedArtifacts(): ByAddress {
  return saved.value.genesisHash === currentLive().genesisHash ? saved.value.contracts : NONE;
}

export function saveArtifact(address: Address, artifact: SavedArtifact | undefined): void {
  const contracts = { ...savedArtifacts(), [address]: artifact };
  saved.set({ genesisHash: currentLive().genesisHash, contracts });
  remember('artifacts', JSON.stringify(saved.value));
}

// Another tab has saved one.
addEventListener('storage', ({ key }) => key?.endsWith('.artifacts') && saved.set(recalled()));
