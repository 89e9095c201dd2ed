/** The node that served this page. */
import { createPublicClient, http, rpcSchema } from 'viem';
import type { Address, Hash, Hex } from '../../src/encoding/hex.js';
import type { HexLog, Standard } from '../../src/history/transfers.js';
import type { NodeStatus } from '../../src/node/monitoring/status.js';
import { MULTICALL3_ADDRESS } from '../../src/system/addresses.js';
import { UserError } from '../../src/util/user-error.js';
import { UNREACHABLE } from '../lib/describe-error.js';

export interface LatticeBlock {
  readonly hash: Hash;
  readonly chain: Hex;
  readonly height: Hex;
  readonly proposer: Address;
  readonly timestampMs: Hex;
  readonly acks: readonly { readonly chain: Hex; readonly height: Hex }[];
  readonly transactions: readonly Hash[];
}

export interface Delivery {
  readonly epoch: Hex;
  readonly timestampMs: Hex;
  readonly blocks: readonly LatticeBlock[];
  readonly seal: { readonly message: Hex; readonly signature: Hex; readonly publicKey: Hex };
}

export interface Epoch {
  readonly epoch: Hex;
  readonly crsSet: readonly Address[];
  readonly notarySets: readonly (readonly Address[])[];
}

export interface TransactionStatus {
  readonly status: 'unknown' | 'pending' | 'ordered' | 'executed' | 'dropped';
  readonly chain: Hex;
  readonly reason?: string;
}

/** A wallet's "speed up" or "cancel" drops a transaction for another, which the reason names. */
export function replacementOf({ reason }: TransactionStatus): Hash | undefined {
  return /^replaced by (0x[0-9a-f]{64})$/.exec(reason ?? '')?.[1] as Hash | undefined;
}

/** A transaction or a log, by its index in its block. */
export interface Place {
  readonly block: number;
  readonly index: number;
}

export type Edges = Readonly<Record<'firstPage' | 'lastPage', boolean>>;

export interface ListedTransaction {
  readonly hash: Hash;
  readonly from: Address;
  readonly to: Address | null;
  readonly value: Hex;
  readonly input: Hex;
  readonly blockNumber: Hex;
  readonly transactionIndex: Hex;
}

export interface ListedReceipt {
  readonly status: Hex;
  readonly contractAddress: Address | null;
  readonly timestamp?: number;
}

export interface TransactionList extends Edges {
  readonly txs: readonly ListedTransaction[];
  readonly receipts: readonly ListedReceipt[];
}

interface BlockTransactions {
  readonly fullblock: { readonly timestamp: Hex; readonly transactions: ListedTransaction[] };
  readonly receipts: readonly ListedReceipt[];
}

type LogFields = 'transactionHash' | 'blockNumber' | 'blockTimestamp' | 'logIndex';

interface TransferList extends Edges {
  readonly logs: readonly (HexLog & Readonly<Record<LogFields, Hex>>)[];
}

export interface ListedToken {
  readonly token: Address;
  readonly standard: Standard;
  readonly ids: readonly Hex[];
  readonly hasMoreIds: boolean;
}

type BlockFields = 'number' | 'hash' | 'timestamp' | 'gasUsed' | 'gasLimit';

export interface BlockDetails {
  readonly block: Readonly<Record<BlockFields, Hex>> & { readonly transactionCount: number };
  readonly totalFees: Hex;
}

export interface Operation {
  readonly from: Address;
  readonly to: Address;
  readonly value: Hex;
}

export interface TracedCall extends Omit<Operation, 'value'> {
  readonly type: string;
  readonly depth: number;
  readonly value: Hex | null;
  readonly input: Hex;
  readonly output: Hex;
  readonly error?: string;
}

export interface Creation {
  readonly hash: Hash;
  readonly creator: Address;
}

type BlockRange = Readonly<Record<'firstBlock' | 'lastBlock', Hex>>;

export interface IndexStatus extends BlockRange {
  readonly untraced: BlockRange | null;
  readonly failure?: string;
}

interface Method<Name extends string, Parameters, Result> {
  Method: Name;
  Parameters: Parameters;
  ReturnType: Result;
}

type Methods = [
  Method<'dexon_getDelivery', [Hex], Delivery | null>,
  Method<'dexon_getEpoch', [Hex | 'latest'], Epoch>,
  Method<'dexon_getTransactionStatus', [Hash], TransactionStatus>,
  { Method: 'dexon_status'; Parameters?: undefined; ReturnType: NodeStatus },
  { Method: 'dexon_indexStatus'; Parameters?: undefined; ReturnType: IndexStatus | null },
  Method<'dexon_listTransactions', [object], TransactionList>,
  Method<'dexon_listTransfersOfHolder', [Address, object], TransferList>,
  Method<'dexon_listTransfersOfToken', [Address, object], TransferList>,
  Method<'dexon_listTokens', [Address, Address?], { tokens: ListedToken[]; lastPage: boolean }>,
  Method<'ots_getBlockDetails', [Hex], BlockDetails>,
  Method<'ots_getBlockTransactions', [number, number, number], BlockTransactions>,
  Method<'ots_getContractCreator', [Address], Creation | null>,
  Method<'ots_getInternalOperations', [Hash], Operation[]>,
  Method<'ots_getTransactionError', [Hash], Hex>,
  Method<'ots_searchTransactionsAfter', [Address, number, number], TransactionList>,
  Method<'ots_searchTransactionsBefore', [Address, number, number], TransactionList>,
  Method<'ots_traceTransaction', [Hash], TracedCall[]>,
];

const TIMEOUT_MS = 15_000;
const BATCH_CALLS = 200;

export const node = createPublicClient({
  transport: http(location.origin, {
    batch: { batchSize: BATCH_CALLS },
    retryCount: 0,
    timeout: TIMEOUT_MS,
  }),
  rpcSchema: rpcSchema<Methods>(),
  cacheTime: 0,
  // Otherwise a contract could have the page fetch a URL of its choosing.
  ccipRead: false,
});

/** Many reads in one call, and so of one block. */
export const MULTICALL = {
  multicallAddress: MULTICALL3_ADDRESS,
  allowFailure: false,
  batchSize: 16_384,
} as const;

/** One of the explorer's own routes. With a body, it is a POST. */
export async function ask<T>(route: string, body?: object): Promise<T> {
  const post = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  try {
    const response = await fetch(route, { ...post, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const answer: unknown = await response.json();
    if (response.ok) return answer as T;
    const { error } = answer as { error: string | { message: string } };
    throw new UserError(typeof error === 'string' ? error : error.message);
  } catch (cause) {
    throw cause instanceof UserError ? cause : new UserError(UNREACHABLE, { cause });
  }
}
