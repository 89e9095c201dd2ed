/** Where the stored chain begins, on a node that started from a snapshot or bounds its history. */
import * as c from '../encoding/codec.js';
import { UserError } from '../util/user-error.js';
import type { Database } from './database.js';
import { KEY } from './keys.js';
import { historyCodec, type History } from './records.js';

/** How far back the EVM's BLOCKHASH reaches. */
export const BLOCKHASH_WINDOW = 256;

/** Peers that are only a little behind must still be able to catch up from a node. */
export const MIN_HISTORY_BLOCKS = 128;

const WHOLE_HISTORY: History = { firstBlock: 0, firstHeader: 1 };

/** What was asked for is older than the node's first block. */
export class HistoryUnavailableError extends UserError {
  override name = 'HistoryUnavailableError';

  constructor(
    what: string,
    readonly firstBlock: number,
  ) {
    super(
      `pruned history unavailable: ${what} is not stored here, as this node's first block is ` +
        `${firstBlock}; ask a node that keeps the whole history`,
    );
  }
}

export function readHistory(db: Database): History {
  const stored = db.get(KEY.history);
  return stored ? c.decode(historyCodec, stored) : WHOLE_HISTORY;
}

/** The genesis block is always kept. */
export function requireHistory(db: Database, number: number): void {
  const { firstBlock } = readHistory(db);
  if (number > 0 && number < firstBlock) {
    throw new HistoryUnavailableError(`block ${number}`, firstBlock);
  }
}
