/** All that a node knows of one transaction. */
import { formatTransaction, formatTransactionReceipt, numberToHex } from 'viem';
import type { Transaction, TransactionReceipt } from 'viem';
import type { Hash } from '../../src/encoding/hex.js';
import { readHead } from './head.js';
import { node, type LatticeBlock, type TransactionStatus } from './node.js';

/** How many blocks before its own are searched for the one that ordered a transaction. */
const MAX_WAIT_SEARCHED = 16n;

export interface Story {
  readonly status: TransactionStatus;
  readonly transaction?: Transaction | undefined;
  readonly receipt?: TransactionReceipt;
  readonly timestampMs?: number;
  /** The lattice block that carried it, and the block in which that was ordered. */
  readonly carrier?: { readonly block: LatticeBlock; readonly number: bigint } | undefined;
}

export async function readStory(hash: Hash): Promise<Story> {
  const [status, rawTransaction, rawReceipt] = await Promise.all([
    node.request({ method: 'dexon_getTransactionStatus', params: [hash] }),
    node.request({ method: 'eth_getTransactionByHash', params: [hash] }),
    node.request({ method: 'eth_getTransactionReceipt', params: [hash] }),
  ]);
  const transaction = rawTransaction ? formatTransaction(rawTransaction) : undefined;
  if (!rawReceipt) return { status, transaction };

  const receipt = formatTransactionReceipt(rawReceipt);
  const story = { status: { ...status, status: 'executed' }, transaction, receipt } as const;
  const { firstBlock } = await readHead();
  let timestampMs: number | undefined;
  // One that did not fit, or came before its nonce, runs in a later block than ordered it.
  for (let back = 0n; back <= MAX_WAIT_SEARCHED && back < receipt.blockNumber; back++) {
    const number = receipt.blockNumber - back;
    if (number < firstBlock) break;
    const delivery = await node.request({
      method: 'dexon_getDelivery',
      params: [numberToHex(number)],
    });
    timestampMs ??= Number(delivery?.timestampMs);
    const block = delivery?.blocks.find(({ transactions }) => transactions.includes(hash));
    if (block) return { ...story, timestampMs, carrier: { block, number } };
  }
  return { ...story, timestampMs };
}
