/** The node that served this page. */
import { createPublicClient, http, rpcSchema } from 'viem';
import type { Address, Hash, Hex } from '../../src/encoding/hex.js';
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

/** The top frame of a `callTracer` trace. */
interface CallFrame {
  readonly error?: string;
  readonly output?: Hex;
}

type Methods = [
  { Method: 'dexon_getDelivery'; Parameters: [Hex]; ReturnType: Delivery | null },
  { Method: 'dexon_getEpoch'; Parameters: [Hex | 'latest']; ReturnType: Epoch },
  { Method: 'dexon_getTransactionStatus'; Parameters: [Hash]; ReturnType: TransactionStatus },
  { Method: 'debug_traceTransaction'; Parameters: [Hash, object]; ReturnType: CallFrame },
];

const TIMEOUT_MS = 15_000;

export const node = createPublicClient({
  transport: http(location.origin, { batch: true, retryCount: 0, timeout: TIMEOUT_MS }),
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
