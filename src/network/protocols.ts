import type { Hash } from '../encoding/hex.js';

/** Every name holds the genesis hash, so nodes of different networks have nothing to say. */
export function protocolName(genesisHash: Hash, name: string): string {
  return `/dexon/${genesisHash.slice(2)}/${name}/1`;
}
