import { toHex, type Hash } from '../../encoding/hex.js';
import { encodeBlock, FIXED_FIELDS, type HeaderFields } from '../../storage/header.js';
import type { ExecutedTransaction } from '../../storage/receipt.js';
import { quantity } from './quantity.js';
import { formatExecuted } from './transaction.js';

export type HashedHeader = HeaderFields & { readonly hash: Hash };

export function formatHeader(header: HashedHeader): object {
  return {
    hash: header.hash,
    parentHash: header.parentHash,
    number: quantity(header.number),
    timestamp: quantity(header.timestamp),
    miner: header.coinbase,
    stateRoot: header.stateRoot,
    transactionsRoot: header.transactionsRoot,
    receiptsRoot: header.receiptsRoot,
    logsBloom: toHex(header.logsBloom),
    gasLimit: quantity(header.gasLimit),
    gasUsed: quantity(header.gasUsed),
    baseFeePerGas: quantity(header.baseFeePerGas),
    extraData: header.extraData,
    mixHash: header.mixHash,
    ...FIXED_FIELDS,
    difficulty: quantity(FIXED_FIELDS.difficulty),
    blobGasUsed: quantity(FIXED_FIELDS.blobGasUsed),
    excessBlobGas: quantity(FIXED_FIELDS.excessBlobGas),
  };
}

export function formatBlock(
  header: HashedHeader,
  transactions: readonly ExecutedTransaction[],
  hydrated: boolean,
): object {
  const bodies = transactions.map(({ raw }) => raw);
  return {
    ...formatHeader(header),
    size: quantity(encodeBlock(header, bodies).length),
    transactions: transactions.map((each) => (hydrated ? formatExecuted(each, header) : each.hash)),
    uncles: [],
    withdrawals: [],
  };
}
