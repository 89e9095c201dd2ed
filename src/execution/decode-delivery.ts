import assert from 'node:assert/strict';
import { isSystemMessage } from '../consensus/host/mempool.js';
import { deliveryTimeMs, deliveryTransactions } from '../consensus/model/delivery.js';
import { keccakHex } from '../crypto/hash.js';
import { decodeTransaction, TransactionError } from '../transaction/decode.js';
import { at } from '../util/at.js';
import type { Candidate, Drop } from './carry-over.js';
import type { ExecutionJob } from './outcome.js';

export interface DecodedDelivery {
  readonly systemMessages: Uint8Array[];
  readonly candidates: Candidate[];
  /** Bytes that are no valid transaction of this chain. */
  readonly refused: Drop[];
}

/** Sorts out a delivery's bodies, which a Byzantine proposer may have filled with anything. */
export function decodeDelivery(job: ExecutionJob, chainId: number): DecodedDelivery {
  const { delivery, bodies, senders } = job;
  const hashes = deliveryTransactions(delivery);
  assert.equal(bodies.length, hashes.length, 'a delivery comes with one body for each hash');
  const sinceMs = deliveryTimeMs(delivery);
  const arrivals: DecodedDelivery = { systemMessages: [], candidates: [], refused: [] };

  /** Returns the hash of the body. */
  function sort(raw: Uint8Array, index: number): string {
    if (isSystemMessage(raw)) {
      // A copy: the ledger may keep part of it, and a view would keep the whole delivery alive.
      arrivals.systemMessages.push(new Uint8Array(raw));
      return keccakHex(raw);
    }
    try {
      const transaction = decodeTransaction(raw, chainId, senders[index]);
      const { hash, sender } = transaction;
      const body = { number: delivery.number, index };
      arrivals.candidates.push({ hash, sender, body, sinceMs, transaction });
      return hash;
    } catch (error) {
      if (!(error instanceof TransactionError)) throw error;
      const hash = keccakHex(raw);
      arrivals.refused.push({ hash, reason: error.message });
      return hash;
    }
  }

  bodies.forEach((raw, index) => {
    assert.equal(sort(raw, index), at(hashes, index), 'each body has the hash that was ordered');
  });
  return arrivals;
}
