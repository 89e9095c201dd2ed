import type { CheckedTransaction } from '../../transaction/transaction.js';
import { JsonList } from '../format/json-list.js';
import { quantity } from '../format/quantity.js';
import { formatPending } from '../format/transaction.js';
import { JsonText, method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Scan } from '../scheduling/scanner.js';
import type { Context } from './context.js';

export function txpoolMethods({ backend: { pool }, scanner }: Context): Methods {
  return {
    txpool_status: method({}, () => {
      const { pending, queued } = pool.counts();
      return { pending: quantity(pending), queued: quantity(queued) };
    }),

    txpool_content: method({}, () =>
      scanner.run(async (scan) => {
        const content = await scan.step(() => pool.content());
        const bySender = async (kind: 'pending' | 'queued'): Promise<string> => {
          const senders = new JsonList();
          for (const [sender, { [kind]: transactions }] of content) {
            if (transactions.length === 0) continue;
            senders.add(`"${sender}":${await byNonce(scan, transactions)}`);
          }
          return `{${senders.join()}}`;
        };
        return both(await bySender('pending'), await bySender('queued'));
      }),
    ),

    txpool_contentFrom: method({ address: p.address }, ({ address }) =>
      scanner.run(async (scan) => {
        const { pending, queued } = pool.contentFrom(address);
        return both(await byNonce(scan, pending), await byNonce(scan, queued));
      }),
    ),
  };
}

function both(pending: string, queued: string): JsonText {
  return new JsonText(`{"pending":${pending},"queued":${queued}}`);
}

async function byNonce(scan: Scan, transactions: readonly CheckedTransaction[]): Promise<string> {
  const entries = new JsonList();
  await scan.map(transactions, (each) => {
    entries.add(`"${each.nonce.toString()}":${JSON.stringify(formatPending(each))}`);
  });
  return `{${entries.join()}}`;
}
