import assert from 'node:assert/strict';
import { rulesOf, type Rules } from '../consensus/model/rules.js';
import type { ChainStore } from '../storage/chain-store.js';
import { RecentMap } from '../util/recent-map.js';

/** Decoding an epoch is expensive, and every call asks. */
const REMEMBERED_EPOCHS = 256;

interface EpochStart {
  /** Asked only when needed, because the next epoch may have rules that this release lacks. */
  readonly epoch: Parameters<typeof rulesOf>[0];
  readonly firstBlock: number;
}

const remembered = new WeakMap<ChainStore, RecentMap<number, EpochStart>>();

/** The rules of a stored block. Above the head, they are those of the block that comes next. */
export function rulesAt(store: ChainStore, number: number): Rules {
  const { epoch } = store.header(number) ?? store.head();
  const following = epochStart(store, epoch + 1);
  const found = following && following.firstBlock <= number ? following : epochStart(store, epoch);
  assert(found, 'the epoch of every stored block is stored');
  return rulesOf(found.epoch);
}

function epochStart(store: ChainStore, number: number): EpochStart | undefined {
  const known = remembered.get(store) ?? new RecentMap<number, EpochStart>(REMEMBERED_EPOCHS);
  remembered.set(store, known);
  if (!known.has(number)) {
    const stored = store.epoch(number);
    if (!stored) return undefined;
    const { epoch, firstBlock } = stored;
    known.set(number, { epoch: { number, config: epoch.config }, firstBlock });
  }
  return known.get(number);
}
