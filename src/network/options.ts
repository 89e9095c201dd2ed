import type { Hash } from '../encoding/hex.js';

export type TransportLog = Record<
  'debug' | 'warn' | 'error',
  (fields: object, message: string) => void
>;

export interface TransportOptions {
  readonly genesisHash: Hash;
  /** The node's secp256k1 key. */
  readonly secretKey: Uint8Array;
  /** A node's `Settings` fit here as they are. */
  readonly settings: {
    readonly peerHost: string;
    readonly peerPort: number;
    readonly announce: readonly string[];
    readonly peers: readonly string[];
    readonly maxPeers: number;
  };
  /** Where the addresses of peers are kept from one run to the next. */
  readonly peersFile?: string;
  readonly log: TransportLog;
}
