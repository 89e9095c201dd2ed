import { toHex } from '../../encoding/hex.js';
import type { Operation } from '../../history/effects.js';
import type { ExecutedTransaction } from '../../storage/receipt.js';
import { parseTransaction } from '../../transaction/decode.js';
import { quantity } from './quantity.js';
import { formatReceipt } from './receipt.js';
import { formatExecuted, type Place } from './transaction.js';

const SELECTOR_BYTES = 4;

/** Otterscan gives each kind as its place in this list. */
const OPERATION_TYPES: readonly Operation['type'][] = [
  'transfer',
  'selfdestruct',
  'create',
  'create2',
];

export function formatOperation({ type, from, to, value }: Operation): object {
  return { type: OPERATION_TYPES.indexOf(type), from, to, value: quantity(value) };
}

/** For a list: without the parts of a transaction and of its receipt that can be of any length. */
export function formatAbridged(
  executed: ExecutedTransaction,
  block: Place,
): Record<'transaction' | 'receipt', object> {
  const input = toHex(parseTransaction(executed.raw).data.subarray(0, SELECTOR_BYTES));
  const lists = { accessList: undefined, authorizationList: undefined };
  return {
    transaction: { ...formatExecuted(executed, block), ...lists, input },
    receipt: { ...formatReceipt({ ...executed, logs: [] }, block), logs: null, logsBloom: null },
  };
}
