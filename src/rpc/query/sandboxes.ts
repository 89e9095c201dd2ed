/** The blocks that calls run in. None has a randomness that a block to come will get. */
import { randomBytes } from 'node:crypto';
import { fromHex, toHex, ZERO_HASH, type Hash } from '../../encoding/hex.js';
import { BlockRunner } from '../../execution/block-runner.js';
import type { Overlay } from '../../execution/state/overlay.js';
import { recordParentHash, systemEvmOf } from '../../execution/system-calls.js';
import { overlayAt, vmOn, type Machine } from '../../execution/vm-at.js';
import { EMPTY_ACCOUNT } from '../../storage/account.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { beginBlock } from '../../system/begin-block.js';
import { requireHeader } from '../chain/find-block.js';
import { isFree } from '../params/call.js';
import type { BlockOverrides, StateOverrides } from '../params/overrides.js';
import { refused } from '../protocol/errors.js';
import { Sandbox, type BlockContext } from '../sandbox/sandbox.js';
import type { CallQuery } from './query.js';

/** In the named block itself, whose randomness is public already, and by default on its state. */
export function sandboxAt(store: ChainStore, query: CallQuery, state?: Overlay): Sandbox {
  return create(store, query, requireHeader(store, query.number), state);
}

/** In a block after the named one, where a transaction sent now would run. */
export function sandboxAfter(store: ChainStore, query: CallQuery): Sandbox {
  const parent = requireHeader(store, query.number);
  const nextTime = store.header(parent.number + 1)?.timestamp ?? Math.floor(Date.now() / 1000);
  return create(store, query, {
    ...parent,
    number: parent.number + 1,
    timestamp: Math.max(parent.timestamp, nextTime),
    baseFeePerGas: parent.nextBaseFee,
    mixHash: madeUpRandomness(),
  });
}

/** What every block does before its transactions. Tells whether that settled randomness requests. */
export function openBlock(sandbox: Sandbox, parent: { number: number; hash: Hash }): boolean {
  const { machine, context } = sandbox;
  const evm = systemEvmOf(new BlockRunner(machine, context), ZERO_HASH);
  let hasSettled = false;
  recordParentHash(machine.state, parent);
  beginBlock({
    ...evm,
    setStorage(...write) {
      hasSettled = true;
      evm.setStorage(...write);
    },
  });
  return hasSettled;
}

export function madeUpRandomness(): Hash {
  return toHex(randomBytes(32));
}

function create(
  store: ChainStore,
  query: CallQuery,
  block: BlockContext,
  state?: Overlay,
): Sandbox {
  // A free call has a gas price of zero, and code may count on the base fee being no higher.
  const baseFeePerGas = isFree(query.call) ? 0n : block.baseFeePerGas;
  const context = overrideBlock({ ...block, baseFeePerGas }, query.blockOverrides);
  const runsIn = Math.max(context.number, store.firstBlock());
  const machine = vmOn(store, state ?? overlayAt(store, query.number), runsIn);
  overrideState(machine, query.stateOverrides);
  return new Sandbox(machine, context);
}

export function overrideBlock(context: BlockContext, overrides?: BlockOverrides): BlockContext {
  return {
    number: overrides?.number ?? context.number,
    timestamp: overrides?.time ?? context.timestamp,
    coinbase: overrides?.feeRecipient ?? context.coinbase,
    gasLimit: overrides?.gasLimit ?? context.gasLimit,
    baseFeePerGas: overrides?.baseFeePerGas ?? context.baseFeePerGas,
    mixHash: overrides?.prevRandao ?? context.mixHash,
    blobBaseFee: overrides?.blobBaseFee,
  };
}

export function overrideState({ state, evm }: Machine, overrides?: StateOverrides): void {
  for (const [address, override] of overrides ?? []) {
    const { nonce, balance } = state.account(address) ?? EMPTY_ACCOUNT;
    state.setFunds(address, override.nonce ?? nonce, override.balance ?? balance);
    if (override.code) state.setCode(address, override.code);
    if (override.state) state.wipeStorage(address);
    for (const [slot, value] of override.state ?? override.stateDiff ?? []) {
      state.setStorage(address, slot, fromHex(`0x${value.replace(/^0x(00)*/, '')}`));
    }

    const precompile = evm.precompiles.get(address.slice(2));
    const destination = override.movePrecompileToAddress;
    if (override.code ?? destination) evm.precompiles.delete(address.slice(2));
    if (destination === undefined) continue;
    if (!precompile) throw refused(`account ${address} is not a precompile`);
    if (overrides?.has(destination)) throw refused(`account ${destination} is already overridden`);
    evm.precompiles.set(destination.slice(2), precompile);
  }
}
