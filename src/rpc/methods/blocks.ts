import type { Header } from '../../storage/header.js';
import { findHeader } from '../chain/find-block.js';
import { formatBlock, formatHeader } from '../format/block.js';
import { quantity } from '../format/quantity.js';
import { formatReceipt } from '../format/receipt.js';
import { formatExecuted } from '../format/transaction.js';
import { blockHash, blockId, blockNumber, type BlockId } from '../params/block-id.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

export function blockMethods({ backend: { store } }: Context): Methods {
  /** A block that does not exist gives null. */
  function ofBlock(id: BlockId, answer: (header: Header) => unknown): unknown {
    const header = findHeader(store, id);
    return header && answer(header);
  }

  const getBlock = (block: p.Parser<BlockId>): Method =>
    method({ block, hydrated: p.flag }, ({ block, hydrated }) =>
      ofBlock(block, (header) => formatBlock(header, store.transactions(header.number), hydrated)),
    );

  const countTransactions = (block: p.Parser<BlockId>): Method =>
    method({ block }, ({ block }) => ofBlock(block, (header) => quantity(header.transactionCount)));

  const getTransaction = (block: p.Parser<BlockId>): Method =>
    method({ block, index: p.count }, ({ block, index }) =>
      ofBlock(block, (header) => {
        const executed = store.transactions(header.number)[index];
        return executed && formatExecuted(executed, header);
      }),
    );

  const getHeader = (block: p.Parser<BlockId>): Method =>
    method({ block }, ({ block }) => ofBlock(block, formatHeader));

  const getUncle = (block: p.Parser<BlockId>): Method =>
    method({ block, index: p.count }, () => null);

  const countUncles = (block: p.Parser<BlockId>): Method =>
    method({ block }, ({ block }) => ofBlock(block, () => quantity(0)));

  return {
    eth_blockNumber: method({}, () => quantity(store.extent().number)),
    eth_getBlockByHash: getBlock(blockHash),
    eth_getBlockByNumber: getBlock(blockNumber),
    eth_getHeaderByHash: getHeader(blockHash),
    eth_getHeaderByNumber: getHeader(blockNumber),
    eth_getBlockTransactionCountByHash: countTransactions(blockHash),
    eth_getBlockTransactionCountByNumber: countTransactions(blockNumber),
    eth_getTransactionByBlockHashAndIndex: getTransaction(blockHash),
    eth_getTransactionByBlockNumberAndIndex: getTransaction(blockNumber),
    eth_getUncleCountByBlockHash: countUncles(blockHash),
    eth_getUncleCountByBlockNumber: countUncles(blockNumber),
    eth_getUncleByBlockHashAndIndex: getUncle(blockHash),
    eth_getUncleByBlockNumberAndIndex: getUncle(blockNumber),
    eth_getBlockReceipts: method({ block: blockId }, ({ block }) =>
      ofBlock(block, (header) =>
        store.transactions(header.number).map((each) => formatReceipt(each, header)),
      ),
    ),
  };
}
