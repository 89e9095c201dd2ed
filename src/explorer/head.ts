import assert from 'node:assert/strict';
import type { Ledger } from '../consensus/epoch/ledger.js';
import type { ChainStore } from '../storage/chain-store.js';
import type { Head } from './api.js';

/** A stored block's number, and the epoch ledger after it. */
export interface LedgerAt {
  readonly number: number;
  readonly ledger: Ledger;
}

export function describeHead(store: ChainStore, { number, ledger }: LedgerAt): Head {
  const header = store.header(number);
  assert(header, 'an executed block is stored');
  // After an epoch's last block the ledger has moved on, but the contracts do so one block later.
  const roster = ledger.epoch.number === header.epoch ? ledger.roster : ledger.past.participation;
  const { timestampMs, epoch } = header;
  return { number, timestampMs, firstBlock: store.firstBlock(), epoch, roster };
}
