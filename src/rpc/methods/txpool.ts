import type { CheckedTransaction } from '../../transaction/transaction.js';
import { JsonList } from '../format/json-list.js';
import { quantity } from '../format/quantity.js';
import { formatPending } from '../format/transaction.js';
import { JsonText, method, type Method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Scan } from '../scheduling/scanner.js';
import type { Context } from './context.js';

type Format = (transaction: CheckedTransaction) => unknown;

export function txpoolMethods({ backend: { pool }, scanner }: Context): Methods {
  const listAll = (format: Format): Method =>
    method({}, () =>
      scanner.run(async (scan) => {
        const content = await scan.step(() => pool.content());
        const bySender = async (kind: 'pending' | 'queued'): Promise<string> => {
          const senders = new JsonList();
          for (const [sender, { [kind]: transactions }] of content) {
            if (transactions.length === 0) continue;
            senders.add(`"${sender}":${await byNonce(scan, transactions, format)}`);
          }
          return `{${senders.join()}}`;
        };
        return both(await bySender('pending'), await bySender('queued'));
      }),
    );

  return {
    txpool_status: method({}, () => {
      const { pending, queued } = pool.counts();
      return { pending: quantity(pending), queued: quantity(queued) };
    }),

    txpool_content: listAll(formatPending),
    txpool_inspect: listAll(summarize),

    txpool_contentFrom: method({ address: p.address }, ({ address }) =>
      scanner.run(async (scan) => {
        const { pending, queued } = pool.contentFrom(address);
        return both(await byNonce(scan, pending), await byNonce(scan, queued));
      }),
    ),
  };
}

function summarize({ to, value, gasLimit, maxFeePerGas }: CheckedTransaction): string {
  return `${to ?? 'contract creation'}: ${value} wei + ${gasLimit} gas × ${maxFeePerGas} wei`;
}

function both(pending: string, queued: string): JsonText {
  return new JsonText(`{"pending":${pending},"queued":${queued}}`);
}

async function byNonce(
  scan: Scan,
  transactions: readonly CheckedTransaction[],
  format: Format = formatPending,
): Promise<string> {
  const entries = new JsonList();
  await scan.map(transactions, (each) => {
    entries.add(`"${each.nonce.toString()}":${JSON.stringify(format(each))}`);
  });
  return `{${entries.join()}}`;
}
