/** What a relaunch must carry over from Randomness, which contracts hold request ids of. */
import { wordOf, ZERO_HASH, type Address } from '../../encoding/hex.js';
import { uintOf } from '../../encoding/rlp-writer.js';
import type { StateReader } from '../../storage/state-reader.js';
import { RANDOMNESS_ADDRESS } from '../../system/addresses.js';
import { CallbackQueue, entrySlot, SLOT } from '../../system/callback-queue.js';
import type { Debt } from './deposits.js';

const REQUEST_COUNT_SLOT = 3n;
/**
 * Seeds are kept by block number, and the new chain counts from zero again. Were the old numbers
 * kept, a new request could meet an old seed, and its result would be known in advance.
 */
const BLOCK_SHIFT = 2n ** 40n;

export interface CarriedRandomness {
  /** In it old results stand, open requests get theirs in the first block, and no id is used again. */
  readonly storage: ReadonlyMap<bigint, bigint>;
  /** Credits, and the fees of callbacks that will now never run. */
  readonly debts: readonly Debt[];
}

export function carryRandomness(state: StateReader): CarriedRandomness {
  const read = (slot: bigint): bigint => uintOf(state.storage(RANDOMNESS_ADDRESS, wordOf(slot)));
  const [count, openBlock] = [read(REQUEST_COUNT_SLOT), read(SLOT.openBlock)];
  const storage = new Map([[REQUEST_COUNT_SLOT, count]]);
  if (openBlock > 0n) storage.set(SLOT.openBlock, openBlock + BLOCK_SHIFT);
  const requesters = new Set<Address>();
  for (let id = 1n; id <= count; id++) {
    const request = read(entrySlot(SLOT.requests, id));
    const block = BigInt.asUintN(64, request);
    storage.set(entrySlot(SLOT.requests, id), block + BLOCK_SHIFT);
    storage.set(entrySlot(SLOT.seeds, block + BLOCK_SHIFT), read(entrySlot(SLOT.seeds, block)));
    requesters.add(`0x${wordOf(request >> 64n).slice(-40)}`);
  }

  const queue = new CallbackQueue({
    block: { number: 0, randomness: ZERO_HASH },
    getStorage: (_contract, slot) => read(slot),
    setStorage: () => undefined,
  });
  const waiting = Array.from({ length: queue.length }, (_, index) => queue.at(index));
  const debts = [
    ...waiting.map(({ requester, prepaid }) => ({ to: requester, amount: prepaid })),
    ...[...requesters].map((to) => ({ to, amount: read(entrySlot(SLOT.creditOf, BigInt(to))) })),
  ];
  return {
    storage: new Map([...storage].filter(([, value]) => value > 0n)),
    debts: debts.filter(({ amount }) => amount > 0n),
  };
}
