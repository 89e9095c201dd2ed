/** Fields that do not apply are undefined, which JSON leaves out. */
import { toHex, type Address } from '../../encoding/hex.js';
import type { Header } from '../../storage/header.js';
import type { ExecutedTransaction } from '../../storage/receipt.js';
import { parseTransaction } from '../../transaction/decode.js';
import {
  effectiveGasPrice,
  type Authorization,
  type CheckedTransaction,
  type Transaction,
} from '../../transaction/transaction.js';
import { quantity } from './quantity.js';

export type UnsignedTransaction = Omit<Transaction, 'hash' | 'raw' | 'v' | 'r' | 's'>;

/** The part of a header that its transactions, receipts and logs repeat. */
export type Place = Pick<Header, 'hash' | 'number' | 'timestamp' | 'baseFeePerGas'>;

export function formatUnsigned(transaction: UnsignedTransaction): object {
  const { type, chainId, maxFeePerGas, maxPriorityFeePerGas, authorizationList } = transaction;
  return {
    type: quantity(type),
    chainId: chainId === undefined ? undefined : quantity(chainId),
    nonce: quantity(transaction.nonce),
    to: transaction.to ?? null,
    value: quantity(transaction.value),
    input: toHex(transaction.data),
    gas: quantity(transaction.gasLimit),
    gasPrice: quantity(maxFeePerGas),
    maxFeePerGas: type < 2 ? undefined : quantity(maxFeePerGas),
    maxPriorityFeePerGas: type < 2 ? undefined : quantity(maxPriorityFeePerGas),
    accessList: type === 0 ? undefined : transaction.accessList,
    authorizationList: type === 4 ? authorizationList.map(formatAuthorization) : undefined,
  };
}

function formatAuthorization({ chainId, address, nonce, yParity, r, s }: Authorization): object {
  return {
    chainId: quantity(chainId),
    address,
    nonce: quantity(nonce),
    yParity: quantity(yParity),
    r: quantity(r),
    s: quantity(s),
  };
}

export function formatSigned(transaction: Transaction, from: Address): object {
  const { hash, type, v, r, s } = transaction;
  return Object.assign(formatUnsigned(transaction), {
    hash,
    from,
    v: quantity(v),
    yParity: type === 0 ? undefined : quantity(v),
    r: quantity(r),
    s: quantity(s),
  });
}

/** Tools tell a pending transaction by these nulls. */
const NO_PLACE = { blockHash: null, blockNumber: null, transactionIndex: null };

export function formatPending(transaction: CheckedTransaction): object {
  return Object.assign(formatSigned(transaction, transaction.sender), NO_PLACE);
}

export function formatExecuted({ raw, sender, index }: ExecutedTransaction, block: Place): object {
  const transaction = parseTransaction(raw);
  return Object.assign(formatSigned(transaction, sender), {
    blockHash: block.hash,
    blockNumber: quantity(block.number),
    blockTimestamp: quantity(block.timestamp),
    transactionIndex: quantity(index),
    gasPrice: quantity(effectiveGasPrice(transaction, block.baseFeePerGas)),
  });
}
