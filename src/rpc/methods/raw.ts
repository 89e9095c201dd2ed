/** Ethereum's own encodings, from which hashes and roots can be recomputed. */
import { toHex, type Hex } from '../../encoding/hex.js';
import { encodeBlock, encodeHeader, type Header } from '../../storage/header.js';
import { encodeReceipt } from '../../storage/receipt.js';
import { findHeader, requireHeader } from '../chain/find-block.js';
import { blockHash, blockId, blockNumber, type BlockId } from '../params/block-id.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

export function rawMethods({ backend: { store, pool } }: Context): Methods {
  const ofBlock = (answer: (header: Header) => Hex | Hex[]): Method =>
    method({ block: blockId }, ({ block }) => answer(requireHeader(store, block)));

  const getTransaction = method({ hash: p.hash }, ({ hash }) => {
    const raw = store.transaction(hash)?.raw ?? pool.get(hash);
    return raw && toHex(raw);
  });

  const getByIndex = (block: p.Parser<BlockId>): Method =>
    method({ block, index: p.count }, ({ block, index }) => {
      const header = findHeader(store, block);
      const executed = header && store.transactions(header.number)[index];
      return executed && toHex(executed.raw);
    });

  return {
    debug_getRawHeader: ofBlock((header) => toHex(encodeHeader(header))),
    debug_getRawBlock: ofBlock((header) => {
      const bodies = store.transactions(header.number).map(({ raw }) => raw);
      return toHex(encodeBlock(header, bodies));
    }),
    debug_getRawReceipts: ofBlock(({ number }) =>
      store.transactions(number).map((each) => toHex(encodeReceipt(each))),
    ),
    debug_getRawTransaction: getTransaction,
    eth_getRawTransactionByHash: getTransaction,
    eth_getRawTransactionByBlockHashAndIndex: getByIndex(blockHash),
    eth_getRawTransactionByBlockNumberAndIndex: getByIndex(blockNumber),
  };
}
