/** Pages of blocks, transactions and token transfers, each cut off at the block that its page reads at. */
import { numberToHex } from 'viem';
import type { Address, Hash, Hex } from '../../src/encoding/hex.js';
import { transferIn, type Transfer } from '../../src/history/transfers.js';
import { RecentMap } from '../../src/util/recent-map.js';
import { readToken, type Token } from '../contracts/tokens.js';
import type { Head } from '../chain/head.js';
import { node, type BlockDetails, type Edges, type Operation, type Place } from '../chain/node.js';
import type { ListedReceipt, ListedTransaction, TransactionList } from '../chain/node.js';

export const PAGE_SIZE = 25;
const REMEMBERED = 1024;

/** Where a page starts. Without one, it is the newest. */
export interface Cursor {
  readonly direction: 'before' | 'after';
  readonly place: Place;
}

export interface Page<Row> {
  /** Newest first. */
  readonly rows: readonly Row[];
  readonly newer: Cursor | undefined;
  readonly older: Cursor | undefined;
}

export interface TransactionRow extends Place {
  readonly hash: Hash;
  readonly timestampMs: number;
  readonly succeeded: boolean;
  readonly from: Address;
  readonly to: Address | null;
  readonly created: Address | null;
  readonly value: bigint;
  readonly input: Hex;
  /** In an address's history: what it received inside contracts, less what it paid there. */
  readonly inner?: bigint | undefined;
}

export type TokenTransfer = Omit<Transfer, 'token'> & { readonly token: Token };

export interface TransferRow extends Place, TokenTransfer {
  readonly hash: Hash;
  readonly timestampMs: number;
}

function rowsOf(
  transactions: readonly ListedTransaction[],
  receipts: readonly ListedReceipt[],
  timestamp?: Hex,
): TransactionRow[] {
  return transactions.map(({ hash, from, to, input, ...transaction }, index) => ({
    hash,
    from,
    to,
    input,
    block: Number(transaction.blockNumber),
    index: Number(transaction.transactionIndex),
    value: BigInt(transaction.value),
    timestampMs: 1000 * Number(timestamp ?? receipts[index]?.timestamp),
    succeeded: receipts[index]?.status === '0x1',
    created: receipts[index]?.contractAddress ?? null,
  }));
}

/** A cursor from a link, or else the one that starts at the head. */
function startOf(cursor: Cursor | undefined, head: Pick<Head, 'number'>): Cursor {
  return cursor ?? { direction: 'before', place: { block: head.number + 1, index: 0 } };
}

function pageOf<Row extends Place>(
  listed: readonly Row[],
  { firstPage, lastPage }: Edges,
  cursor: Cursor | undefined,
  head: Pick<Head, 'number'>,
): Page<Row> {
  const rows = listed.filter(({ block }) => block <= head.number);
  const beside = (direction: Cursor['direction'], row: Place | undefined): Cursor | undefined =>
    row && { direction, place: { block: row.block, index: row.index } };
  return {
    rows,
    newer: cursor && !firstPage ? beside('after', rows[0]) : undefined,
    older: lastPage ? undefined : beside('before', rows.at(-1)),
  };
}

export async function readTransactions(
  cursor: Cursor | undefined,
  head: Pick<Head, 'number'>,
  pageSize = PAGE_SIZE,
): Promise<Page<TransactionRow>> {
  const { direction, place } = startOf(cursor, head);
  const params: [object] = [{ [direction]: place, pageSize }];
  const list = await node.request({ method: 'dexon_listTransactions', params });
  return pageOf(rowsOf(list.txs, list.receipts), list, cursor, head);
}

export async function readHistory(
  address: Address,
  cursor: Cursor | undefined,
  head: Head,
): Promise<Page<TransactionRow>> {
  const { direction, place } = startOf(cursor, head);
  const method =
    direction === 'before' ? 'ots_searchTransactionsBefore' : 'ots_searchTransactionsAfter';
  const list: TransactionList = await node.request({
    method,
    params: [address, place.block, PAGE_SIZE],
  });
  const rows = rowsOf(list.txs, list.receipts).map(async (row, index) => {
    // A busy contract's page can hold a whole block, which is too many to ask about.
    const isAsked = row.succeeded && index < 4 * PAGE_SIZE;
    const operations = isAsked ? await readOperations(row.hash).catch(() => []) : [];
    const gains = operations.map(
      ({ from, to, value }) => BigInt(value) * (BigInt(to === address) - BigInt(from === address)),
    );
    return { ...row, inner: gains.reduce((sum, gain) => sum + gain, 0n) };
  });
  return pageOf(await Promise.all(rows), list, cursor, head);
}

const operations = new RecentMap<Hash, readonly Operation[]>(REMEMBERED);

export async function readOperations(hash: Hash): Promise<readonly Operation[]> {
  const known = operations.get(hash);
  if (known) return known;
  const found = await node.request({ method: 'ots_getInternalOperations', params: [hash] });
  operations.set(hash, found);
  return found;
}

/** Page 0 has the block's last transactions. */
export async function readBlockTransactions(
  number: number,
  page: number,
): Promise<TransactionRow[]> {
  const params: [number, number, number] = [number, page, PAGE_SIZE];
  const { fullblock, receipts } = await node.request({
    method: 'ots_getBlockTransactions',
    params,
  });
  return rowsOf(fullblock.transactions, receipts, fullblock.timestamp).reverse();
}

export async function withToken(transfer: Transfer): Promise<TokenTransfer> {
  return { ...transfer, token: await readToken(transfer.token) };
}

export async function readTransfers(
  of: 'Holder' | 'Token',
  address: Address,
  cursor: Cursor | undefined,
  head: Head,
): Promise<Page<TransferRow>> {
  const { direction, place } = startOf(cursor, head);
  const list = await node.request({
    method: of === 'Token' ? 'dexon_listTransfersOfToken' : 'dexon_listTransfersOfHolder',
    params: [address, { [direction]: place, pageSize: PAGE_SIZE }],
  });
  const rows = list.logs.flatMap((log) => {
    const transfer = transferIn(log);
    const where = {
      hash: log.transactionHash,
      block: Number(log.blockNumber),
      index: Number(log.logIndex),
      timestampMs: 1000 * Number(log.blockTimestamp),
    };
    return transfer ? withToken(transfer).then((named) => ({ ...named, ...where })) : [];
  });
  return pageOf(await Promise.all(rows), list, cursor, head);
}

const blocks = new RecentMap<number, BlockDetails>(REMEMBERED);

export async function readBlocks(
  cursor: Cursor | undefined,
  head: Head,
): Promise<Page<BlockDetails>> {
  const { direction, place } = startOf(cursor, head);
  // As in Otterscan's API, "after 0" is the oldest page.
  const passed = Math.max(place.block || -1, head.firstBlock - 1);
  const wanted = direction === 'before' ? place.block - 1 : passed + PAGE_SIZE;
  const last = Math.min(wanted, head.number);
  const length = Math.max(0, Math.min(PAGE_SIZE, last - head.firstBlock + 1));
  const rows = Array.from({ length }, async (_, back) => {
    const number = last - back;
    const known = blocks.get(number);
    if (known) return known;
    const details = await node.request({
      method: 'ots_getBlockDetails',
      params: [numberToHex(number)],
    });
    blocks.set(number, details);
    return details;
  });
  const first = last - length + 1;
  return {
    rows: await Promise.all(rows),
    newer:
      last < head.number ? { direction: 'after', place: { block: last, index: 0 } } : undefined,
    older:
      first > head.firstBlock
        ? { direction: 'before', place: { block: first, index: 0 } }
        : undefined,
  };
}
