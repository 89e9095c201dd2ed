import { ZERO_ADDRESS, type Address } from '../../encoding/hex.js';
import type { AccessListItem, Authorization } from '../../transaction/transaction.js';
import { invalidParam, refused } from '../protocol/errors.js';
import * as p from '../protocol/parser.js';

/** More than the gas of a call can pay for. */
const MAX_LIST_ITEMS = 32_768;

const NO_BLOBS = 'this chain has no blob transactions';

/** An unsigned transaction, of which a client may leave out any part. */
export interface Call {
  readonly type: 0 | 1 | 2 | 4;
  readonly chainId: bigint | undefined;
  readonly from: Address;
  readonly to: Address | undefined;
  readonly nonce: bigint | undefined;
  readonly gas: bigint | undefined;
  /** A `gasPrice` is both fee fields. */
  readonly maxFeePerGas: bigint | undefined;
  readonly maxPriorityFeePerGas: bigint | undefined;
  readonly value: bigint;
  readonly data: Uint8Array;
  readonly accessList: readonly AccessListItem[];
  readonly authorizationList: readonly Authorization[];
}

const accessListItem = p.object<AccessListItem>({
  address: p.address,
  storageKeys: p.withDefault(p.list(p.hash, MAX_LIST_ITEMS), []),
});

const authorization = p.object<Authorization>({
  chainId: p.uint256,
  address: p.address,
  nonce: p.uint64,
  yParity: p.uint8,
  r: p.uint256,
  s: p.uint256,
});

const fields = p.object({
  type: p.optional(p.count),
  chainId: p.optional(p.uint256),
  from: p.withDefault(p.address, ZERO_ADDRESS),
  to: p.optional(p.address),
  nonce: p.optional(p.uint64),
  gas: p.optional(p.uint64),
  gasPrice: p.optional(p.uint256),
  maxFeePerGas: p.optional(p.uint256),
  maxPriorityFeePerGas: p.optional(p.uint256),
  value: p.withDefault(p.uint256, 0n),
  data: p.optional(p.data),
  input: p.optional(p.data),
  accessList: p.optional(p.list(accessListItem, MAX_LIST_ITEMS)),
  authorizationList: p.withDefault(p.list(authorization, MAX_LIST_ITEMS), []),
  blobVersionedHashes: p.withDefault(p.list(p.hash, MAX_LIST_ITEMS), []),
  blobs: p.unsupported(NO_BLOBS),
  commitments: p.unsupported(NO_BLOBS),
  proofs: p.unsupported(NO_BLOBS),
  maxFeePerBlobGas: p.unsupported(NO_BLOBS),
});

type Fields = ReturnType<typeof fields>;

export const call: p.Parser<Call> = p.map(fields, (given, name) => {
  const { chainId, from, to, nonce, gas, gasPrice, value, data, input, authorizationList } = given;
  if (data !== undefined && input !== undefined && data !== input) {
    throw invalidParam(name, 'both data and input are set, and they differ');
  }
  if (gasPrice !== undefined && (given.maxFeePerGas ?? given.maxPriorityFeePerGas) !== undefined) {
    throw invalidParam(name, 'both gasPrice and (maxFeePerGas or maxPriorityFeePerGas) specified');
  }
  if (given.type === 3 || given.blobVersionedHashes.length > 0) {
    throw invalidParam(name, NO_BLOBS);
  }
  if ((given.type ?? 0) > 4) throw invalidParam(`${name}.type`, 'transaction type not supported');
  return {
    type: typeOf(given),
    chainId,
    from,
    to,
    nonce,
    gas,
    maxFeePerGas: gasPrice ?? given.maxFeePerGas,
    maxPriorityFeePerGas: gasPrice ?? given.maxPriorityFeePerGas,
    value,
    data: p.bytes(input ?? data ?? '0x', name),
    accessList: given.accessList ?? [],
    authorizationList,
  };
});

/** Whether it offers no fee. It then needs no funds for its gas. */
export function isFree({ maxFeePerGas, maxPriorityFeePerGas }: Call): boolean {
  return !maxFeePerGas && !maxPriorityFeePerGas;
}

export function checkChainId({ chainId: have }: Call, want: bigint): void {
  if (have === undefined || have === want) return;
  throw refused(`chainId does not match node's (have=${have}, want=${want})`);
}

/** The fields decide, as in go-ethereum: tools send a `type` that does not fit them. */
function typeOf({
  type,
  gasPrice,
  maxFeePerGas,
  accessList,
  authorizationList,
}: Fields): Call['type'] {
  if (authorizationList.length > 0) return 4;
  const isPriced = gasPrice !== undefined || ((type === 0 || type === 1) && !maxFeePerGas);
  if (!isPriced) return 2;
  return accessList !== undefined || type === 1 ? 1 : 0;
}
