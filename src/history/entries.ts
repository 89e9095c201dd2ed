/** The records that one transaction adds to the index. */
import { bigIntToUnpaddedBytes, generateAddress } from '@ethereumjs/util';
import * as c from '../encoding/codec.js';
import { fromHex, toHex, ZERO_ADDRESS, type Address } from '../encoding/hex.js';
import type { Batch } from '../storage/database.js';
import type { ExecutedTransaction } from '../storage/receipt.js';
import { locationCodec, type Location } from '../storage/records.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Effects } from './effects.js';
import { creationCodec, effectsCodec, KEY, standardCodec } from './records.js';
import { transferIn, type Transfer } from './transfers.js';

/** Revert data is cheap to make, so a longer error is found by running the transaction again. */
const MAX_KEPT_ERROR_BYTES = 1024;
/** About 500 ids. A few logs of megabytes would make a stranger's page too large to send. */
const MAX_TRANSFER_BYTES = 32 * 1024;
const NOTHING = new Uint8Array();

export function stageTransaction(
  batch: Batch,
  executed: ExecutedTransaction,
  { to, nonce }: Transaction,
  { reached, operations, error }: Effects,
): void {
  const { hash, sender, succeeded, blockNumber: number, index } = executed;
  const location = { number, index };
  const target = to ?? toHex(generateAddress(fromHex(sender), bigIntToUnpaddedBytes(nonce)));
  for (const address of new Set([sender, target, ...reached])) {
    batch.put(KEY.entry('transactions', address, location), NOTHING);
  }
  batch.put(KEY.nonce(sender, nonce), c.encode(locationCodec, location));

  const stageCreation = (contract: Address, creator: Address): void =>
    batch.put(KEY.creation(contract), c.encode(creationCodec, { hash, creator }));
  if (!to && succeeded) stageCreation(target, sender);
  for (const each of operations) {
    if (each.type === 'create' || each.type === 'create2') stageCreation(each.to, each.from);
  }
  if (operations.length > 0 || error.length > 0) {
    const kept = { operations, error: error.length > MAX_KEPT_ERROR_BYTES ? undefined : error };
    batch.put(KEY.effects(location), c.encode(effectsCodec, kept));
  }

  executed.logs.forEach((log, offset) => {
    if (log.data.length > MAX_TRANSFER_BYTES) return;
    const transfer = transferIn({ ...log, data: toHex(log.data) });
    if (transfer)
      stageTransfer(batch, transfer, { number, index: executed.firstLogIndex + offset });
  });
}

/** Only its contract knows a balance, so a holding says no more than that it is worth asking. */
function stageTransfer(batch: Batch, transfer: Transfer, location: Location): void {
  const { standard, token, from, to, items } = transfer;
  batch.put(KEY.entry('transfersOfToken', token, location), NOTHING);
  for (const holder of [from, to]) {
    batch.put(KEY.entry('transfersOfHolder', holder, location), NOTHING);
  }
  for (const { id, amount } of items) {
    if (standard === 'ERC-721') batch.del(KEY.holding(from, token, id));
    if (to === ZERO_ADDRESS || amount === 0n) continue;
    batch.put(KEY.holding(to, token, id), c.encode(standardCodec, standard));
  }
}
