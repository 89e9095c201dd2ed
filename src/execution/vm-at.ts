/** Throw-away VMs on stored states, for calls and traces. They never write to the database. */
import type { Common } from '@ethereumjs/common';
import { ZERO_HASH } from '../encoding/hex.js';
import type { ChainStore } from '../storage/chain-store.js';
import { Machine } from './evm/machine.js';
import { createFork } from './evm/fork.js';
import { rulesAt } from './rules-at.js';
import { CachedState } from './state/cached-state.js';
import { Overlay } from './state/overlay.js';

export type { BlockContext, Machine } from './evm/machine.js';
export { vmAddress } from './state/state-manager.js';

const forks = new Map<string, Common>();

/**
 * On the state after a block, under the rules of the block that the code is to run in. Throws
 * StateUnavailableError if that state was pruned.
 */
export function vmAt(store: ChainStore, number: number, runsIn = number): Machine {
  return vmOn(store, overlayAt(store, number), runsIn);
}

export function overlayAt(store: ChainStore, number: number): Overlay {
  return new Overlay(new CachedState(store.stateAt(number)));
}

/** On any state, under the rules of the block that the code is to run in. */
export function vmOn(store: ChainStore, state: Overlay, runsIn: number): Machine {
  return new Machine(forkAt(store, runsIn), state, (wanted) => store.hashOf(wanted) ?? ZERO_HASH);
}

export function forkAt(store: ChainStore, number: number): Common {
  const { evm } = rulesAt(store, number);
  const key = `${store.chainId} ${evm}`;
  const fork = forks.get(key) ?? createFork(store.chainId, evm);
  forks.set(key, fork);
  return fork;
}

/**
 * On the state that a block's first transaction saw: its parent's, after the system calls. Running
 * `store.transactions(number)` on it, in `machine.block(header)`, repeats them exactly.
 */
export function vmBefore(store: ChainStore, number: number): Machine {
  const machine = vmAt(store, number - 1, number);
  machine.state.apply(store.prelude(number));
  return machine;
}
