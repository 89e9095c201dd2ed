/** Nodes keep no index by address, so an address's transactions are searched for, newest first. */
import type { Transaction } from 'viem';
import type { Address } from '../../src/encoding/hex.js';
import { node } from './node.js';

/** The most that `eth_feeHistory` covers. It tells which blocks are empty, and need no reading. */
const BLOCKS_IN_STEP = 1024;
const MAX_BLOCKS_READ = 100;
const MAX_TRANSACTIONS_READ = 5000;
const ENOUGH_FOUND = 25;

export interface Activity {
  readonly transactions: readonly Transaction[];
  /** The oldest block searched. */
  readonly firstBlock: number;
}

export async function searchActivity(address: Address, lastBlock: number): Promise<Activity> {
  const { oldestBlock, gasUsedRatio } = await node.getFeeHistory({
    blockCount: BLOCKS_IN_STEP,
    blockNumber: BigInt(lastBlock),
    rewardPercentiles: [],
  });
  const used = gasUsedRatio.flatMap((ratio, index) => (ratio > 0 ? [index] : [])).reverse();
  const transactions: Transaction[] = [];
  let transactionsRead = 0;
  for (const [blocksRead, index] of used.entries()) {
    const blockNumber = oldestBlock + BigInt(index);
    const isSpent = blocksRead >= MAX_BLOCKS_READ || transactionsRead >= MAX_TRANSACTIONS_READ;
    if (isSpent || transactions.length >= ENOUGH_FOUND) {
      return { transactions, firstBlock: Number(blockNumber) + 1 };
    }
    const block = await node.getBlock({ blockNumber, includeTransactions: true });
    transactionsRead += block.transactions.length;
    const own = block.transactions.filter(({ from, to }) => from === address || to === address);
    transactions.push(...own.reverse());
  }
  return { transactions, firstBlock: Number(oldestBlock) };
}
