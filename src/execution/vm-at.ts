/** Throw-away VMs on stored states, for calls and traces. They never write to the database. */
import type { Common } from '@ethereumjs/common';
import { ZERO_HASH } from '../encoding/hex.js';
import type { ChainStore } from '../storage/chain-store.js';
import { Machine } from './evm/machine.js';
import { createRules } from './evm/rules.js';
import { Overlay } from './state/overlay.js';

export type { BlockContext, Machine } from './evm/machine.js';
export { vmAddress } from './state/state-manager.js';

const rulesByStore = new WeakMap<ChainStore, Common>();

/** On the state after a block. Throws StateUnavailableError if that was pruned. */
export function vmAt(store: ChainStore, number: number): Machine {
  const rules = rulesByStore.get(store) ?? createRules(store.chainId);
  rulesByStore.set(store, rules);
  const state = new Overlay(store.stateAt(number));
  return new Machine(rules, state, (wanted) => store.header(wanted)?.hash ?? ZERO_HASH);
}

/**
 * On the state that a block's first transaction saw: its parent's, after the system calls. Running
 * `store.transactions(number)` on it, in `machine.block(header)`, repeats them exactly.
 */
export function vmBefore(store: ChainStore, number: number): Machine {
  const machine = vmAt(store, number - 1);
  machine.state.apply(store.prelude(number));
  return machine;
}
