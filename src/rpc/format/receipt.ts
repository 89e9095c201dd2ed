import { keccak256 } from '../../crypto/hash.js';
import { toHex, type Address } from '../../encoding/hex.js';
import { rlpHex, rlpList, rlpUint } from '../../encoding/rlp-writer.js';
import { bloomOf, type ExecutedTransaction } from '../../storage/receipt.js';
import { parseTransaction } from '../../transaction/decode.js';
import { effectiveGasPrice } from '../../transaction/transaction.js';
import { at } from '../../util/at.js';
import { quantity } from './quantity.js';
import type { Place } from './transaction.js';

const EMPTY_BLOOM = toHex(bloomOf([]));

export function formatReceipt(executed: ExecutedTransaction, block: Place): object {
  const { sender, logs } = executed;
  const transaction = parseTransaction(executed.raw);
  return {
    type: quantity(transaction.type),
    transactionHash: executed.hash,
    transactionIndex: quantity(executed.index),
    blockHash: block.hash,
    blockNumber: quantity(block.number),
    from: sender,
    to: transaction.to ?? null,
    contractAddress: transaction.to ? null : createdAddress(sender, transaction.nonce),
    status: executed.succeeded ? '0x1' : '0x0',
    gasUsed: quantity(executed.gasUsed),
    cumulativeGasUsed: quantity(executed.cumulativeGasUsed),
    effectiveGasPrice: quantity(effectiveGasPrice(transaction, block.baseFeePerGas)),
    logs: logs.map((_log, index) => formatLog(executed, index, block)),
    logsBloom: logs.length === 0 ? EMPTY_BLOOM : toHex(bloomOf(logs)),
  };
}

/** `index` counts within the transaction. */
export function formatLog(executed: ExecutedTransaction, index: number, block: Place): object {
  const { address, topics, data } = at(executed.logs, index);
  return {
    address,
    topics,
    data: toHex(data),
    blockHash: block.hash,
    blockNumber: quantity(block.number),
    blockTimestamp: quantity(block.timestamp),
    transactionHash: executed.hash,
    transactionIndex: quantity(executed.index),
    logIndex: quantity(executed.firstLogIndex + index),
    removed: false,
  };
}

export function createdAddress(sender: Address, nonce: bigint): Address {
  return toHex(keccak256(rlpList([rlpHex(sender), rlpUint(nonce)])).subarray(12));
}
