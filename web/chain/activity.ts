/** Nodes keep no index by address, so an address's transactions are searched for, newest first. */
import type { Transaction } from 'viem';
import type { Address } from '../../src/encoding/hex.js';
import { node } from './node.js';

/** The most that `eth_feeHistory` covers. It tells which blocks are empty, and need no reading. */
const BLOCKS_IN_STEP = 1024;
const BLOCKS_AT_ONCE = 5;
const MAX_BLOCKS_READ = 100;
const MAX_TRANSACTIONS_READ = 5000;
const ENOUGH_FOUND = 25;

export interface Activity {
  readonly transactions: readonly Transaction[];
  readonly firstBlock: number;
  readonly lastBlock: number;
}

/** One step back from the head, or from what was searched before. */
export async function searchActivity(address: Address, later?: Activity): Promise<Activity> {
  const lastBlock = later?.lastBlock ?? Number(await node.getBlockNumber());
  const found = await searchStep(address, later ? later.firstBlock - 1 : lastBlock);
  const transactions = [...(later?.transactions ?? []), ...found.transactions];
  return { transactions, firstBlock: found.firstBlock, lastBlock };
}

async function searchStep(
  address: Address,
  lastBlock: number,
): Promise<Omit<Activity, 'lastBlock'>> {
  const { oldestBlock, gasUsedRatio } = await node.getFeeHistory({
    blockCount: BLOCKS_IN_STEP,
    blockNumber: BigInt(lastBlock),
    rewardPercentiles: [],
  });
  const used = gasUsedRatio
    .flatMap((ratio, index) => (ratio > 0 ? [oldestBlock + BigInt(index)] : []))
    .reverse();
  const transactions: Transaction[] = [];
  let transactionsRead = 0;
  for (let blocksRead = 0; blocksRead < used.length; blocksRead += BLOCKS_AT_ONCE) {
    const isSpent = blocksRead >= MAX_BLOCKS_READ || transactionsRead >= MAX_TRANSACTIONS_READ;
    if (isSpent || transactions.length >= ENOUGH_FOUND) {
      return { transactions, firstBlock: Number(used[blocksRead]) + 1 };
    }
    const blocks = await Promise.all(
      used
        .slice(blocksRead, blocksRead + BLOCKS_AT_ONCE)
        .map((blockNumber) => node.getBlock({ blockNumber, includeTransactions: true })),
    );
    const read = blocks.flatMap((block) => block.transactions.toReversed());
    transactionsRead += read.length;
    transactions.push(...read.filter(({ from, to }) => from === address || to === address));
  }
  return { transactions, firstBlock: Number(oldestBlock) };
}
