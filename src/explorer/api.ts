/** What the explorer's routes answer. The pages in web/ import these types, and ship with them. */
import type { Participation } from '../consensus/epoch/registry.js';
import type { Address, Hash } from '../encoding/hex.js';

/** `GET /explorer/network` */
export interface Network {
  readonly name: string;
  readonly chainId: number;
  readonly genesisHash: Hash;
  /** The nodes of the genesis file, which no `Registered` log names. */
  readonly founders: readonly Address[];
  /** What one request to the faucet pays, in wei. Absent if there is no faucet. */
  readonly faucetAmount?: string;
}

/** `GET /explorer/roster`: this epoch so far. */
export type Roster = readonly Participation[];

/** `GET /explorer/head`: the newest block, and what contracts do not know of it. */
export interface Head {
  readonly number: number;
  readonly timestampMs: number;
  /** The oldest block that the node keeps, beside the genesis block. */
  readonly firstBlock: number;
  /** The epoch that the block belongs to, even if it is the last and has handed over. */
  readonly epoch: number;
  /** That epoch's, up to this block. */
  readonly roster: Roster;
}

export interface DrawnBlock {
  readonly epoch: number;
  readonly chain: number;
  readonly height: number;
  readonly proposer: Address;
  readonly timestampMs: number;
  /** Transactions and system messages. */
  readonly entries: number;
  readonly acks: readonly (readonly [chain: number, height: number])[];
}

export interface DrawnDelivery {
  readonly number: number;
  readonly hash: Hash;
  readonly timestampMs: number;
  /** By this node's clock. Absent for a block from before it started. */
  readonly executedAtMs: number | undefined;
  readonly transactionCount: number;
  readonly blocks: readonly DrawnBlock[];
}

/** `GET /explorer/live?after=N`. Of the lattice, it has the first chains only. */
export interface Live {
  readonly genesisHash: Hash;
  readonly nowMs: number;
  readonly head: { readonly number: number; readonly timestampMs: number };
  readonly synced: boolean;
  readonly bestKnownNumber: number;
  readonly epoch: {
    readonly number: number;
    readonly startMs: number;
    readonly lengthMs: number;
    readonly chains: number;
    readonly nodes: number;
  };
  readonly lanes: number;
  /** Transactions in each whole second of consensus time before the head's, oldest first. */
  readonly throughput: readonly number[];
  /** The latest of those after block N, oldest first. */
  readonly deliveries: readonly DrawnDelivery[];
  /** Decided on their chains, and not yet part of an executed block. */
  readonly waiting: readonly DrawnBlock[];
}

/** `POST /explorer/faucet` with `{ address }`. */
export type FaucetAnswer = { readonly hash: Hash } | { readonly error: string };
