import type { Address, Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';

/** What governance can change. It changes only between epochs. */
export interface Config {
  readonly protocolVersion: number;
  readonly chains: number;
  /** Ordering groups. Chain c is in group c mod groups. */
  readonly groups: number;
  /** The most members of a notary set, and of the CRS set. */
  readonly notarySetSize: number;
  readonly crsSetSize: number;
  /** The paper's λ: the expected bound on a message's delay. */
  readonly lambdaMs: number;
  readonly epochMs: number;
  readonly gasLimit: number;
  readonly minStake: bigint;
}

export interface NodeIdentity {
  /** The Ethereum address of `publicKey`. */
  readonly address: Address;
  /** Compressed secp256k1, 33 bytes. It signs votes, and is the node's libp2p identity. */
  readonly publicKey: Uint8Array;
  /** Compressed G1, 48 bytes, for the VRF. */
  readonly blsPublicKey: Uint8Array;
}

/** A set of nodes with a (size, t+1) threshold key. Member i holds the share at x = i+1. */
export interface Committee {
  readonly members: readonly NodeIdentity[];
  readonly publicKey: Uint8Array;
  readonly verificationKeys: readonly Uint8Array[];
  /** The public record of the key generation, from which a member's own keys recover its share. */
  readonly transcript: Uint8Array;
}

export interface Epoch {
  readonly number: number;
  readonly crs: Hash;
  readonly config: Config;
  /** The node set that the committees were elected from. */
  readonly nodes: readonly NodeIdentity[];
  /** Distinct committees: sets with the same members share one key. */
  readonly committees: readonly Committee[];
  /** Indexes into `committees`: of the CRS set, and of each chain's notary set. */
  readonly crsSet: number;
  readonly notarySets: readonly number[];
}

export function crsSetOf(epoch: Epoch): Committee {
  return at(epoch.committees, epoch.crsSet);
}

export function notarySetOf(epoch: Epoch, chain: number): Committee {
  return at(epoch.committees, at(epoch.notarySets, chain));
}
