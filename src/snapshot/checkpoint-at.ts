import assert from 'node:assert/strict';
import { crsSetOf } from '../consensus/model/epoch.js';
import { toHex, wordOf } from '../encoding/hex.js';
import { uintOf } from '../encoding/rlp-writer.js';
import type { Checkpoint } from '../light/checkpoint.js';
import { UNBONDING_SLOT, unbondingMsOf } from '../light/unbonding.js';
import type { ChainStore } from '../storage/chain-store.js';
import { STAKING_ADDRESS } from '../system/addresses.js';

/** What `dexon checkpoint --block` would print for a stored block. */
export function checkpointAt(store: ChainStore, number: number): Checkpoint {
  const header = store.header(number);
  const stored = header && store.epoch(header.epoch);
  assert(header && stored, 'the epoch of every stored block is stored');
  const { epoch, firstBlock } = stored;
  const state = store.stateAt(store.extent().number);
  const slotValue = uintOf(state.storage(STAKING_ADDRESS, wordOf(UNBONDING_SLOT)));
  return {
    genesisHash: store.genesisHash,
    number,
    hash: header.hash,
    timestampMs: header.timestampMs,
    epoch: epoch.number,
    epochFirstBlock: firstBlock,
    groupKey: toHex(crsSetOf(epoch).publicKey),
    unbondingMs: unbondingMsOf(state.code(STAKING_ADDRESS), slotValue, epoch.config.epochMs),
  };
}
