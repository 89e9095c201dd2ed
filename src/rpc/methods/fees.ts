import type { ChainStore } from '../../storage/chain-store.js';
import type { Header } from '../../storage/header.js';
import { parseTransaction } from '../../transaction/decode.js';
import { effectiveGasPrice } from '../../transaction/transaction.js';
import { BLOB_BASE_FEE, suggestFees } from '../chain/fees.js';
import { requireHeader } from '../chain/find-block.js';
import { quantity } from '../format/quantity.js';
import { blockNumber } from '../params/block-id.js';
import { invalidParam, refused } from '../protocol/errors.js';
import { MAX_FEE_HISTORY_BLOCKS, MAX_FEE_PERCENTILES } from '../protocol/limits.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const percentile: p.Parser<number> = (value, name) => {
  if (typeof value === 'number' && value >= 0 && value <= 100) return value;
  throw p.mismatch(value, name, 'a number from 0 to 100');
};

const percentiles = p.map(p.list(percentile, MAX_FEE_PERCENTILES), (values, name) => {
  if (values.some((value, index) => value < (values[index - 1] ?? 0))) {
    throw invalidParam(name, 'expected rising values');
  }
  return values;
});

/** go-ethereum takes this one count in decimal text too. */
const blockCount: p.Parser<number> = (value, name) =>
  p.count(typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value, name);

export function feeMethods({ backend: { store }, scanner }: Context): Methods {
  return {
    eth_gasPrice: method({}, () => quantity(suggestFees(store.head()).price)),
    eth_maxPriorityFeePerGas: method({}, () => quantity(suggestFees(store.head()).tip)),
    eth_baseFee: method({}, () => quantity(store.head().nextBaseFee)),
    eth_blobBaseFee: method({}, () => quantity(BLOB_BASE_FEE)),

    eth_feeHistory: method(
      {
        blockCount,
        newestBlock: blockNumber,
        rewardPercentiles: p.withDefault(percentiles, []),
      },
      ({ blockCount, newestBlock, rewardPercentiles }) => {
        const head = store.extent().number;
        if (typeof newestBlock === 'number' && newestBlock > head) {
          throw refused(`request beyond head block: requested ${newestBlock}, head ${head}`);
        }
        const newest = requireHeader(store, newestBlock);
        const kept = Math.max(1, newest.number + 1 - store.firstBlock());
        const length = Math.min(blockCount, MAX_FEE_HISTORY_BLOCKS, kept);
        const oldest = newest.number + 1 - length;
        const numbers = Array.from({ length }, (_, index) => oldest + index);
        return scanner.run(async (scan) => {
          const headers = await scan.map(numbers, (number) => requireHeader(store, number));
          const baseFees = [...headers.map((header) => header.baseFeePerGas), newest.nextBaseFee];
          const tips = (header: Header): string[] =>
            tipsAt(store, header, rewardPercentiles).map(quantity);
          return {
            oldestBlock: quantity(oldest),
            baseFeePerGas: baseFees.map(quantity),
            gasUsedRatio: headers.map(({ gasUsed, gasLimit }) => gasUsed / gasLimit),
            baseFeePerBlobGas: baseFees.map(() => quantity(BLOB_BASE_FEE)),
            blobGasUsedRatio: headers.map(() => 0),
            reward: rewardPercentiles.length > 0 ? await scan.map(headers, tips) : undefined,
          };
        });
      },
    ),
  };
}

/** The tips at these percentiles of the block's gas, cheapest gas first. */
function tipsAt(store: ChainStore, header: Header, wanted: readonly number[]): bigint[] {
  const { number, baseFeePerGas: baseFee } = header;
  const paid = store.transactions(number).map(({ raw, gasUsed }) => ({
    tip: effectiveGasPrice(parseTransaction(raw), baseFee) - baseFee,
    gasUsed,
  }));
  paid.sort((a, b) => Number(a.tip - b.tip));
  return wanted.map((percent) => {
    let gasBelow = (header.gasUsed * percent) / 100;
    return paid.find(({ gasUsed }) => (gasBelow -= gasUsed) <= 0)?.tip ?? 0n;
  });
}
