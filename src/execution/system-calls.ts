import type { Hash } from '../encoding/hex.js';
import { uintBytes, uintOf } from '../encoding/rlp-writer.js';
import { EMPTY_CODE_HASH } from '../storage/account.js';
import { HISTORY_ADDRESS } from '../system/addresses.js';
import type { SystemEvm } from '../system/system-evm.js';
import type { BlockRunner } from './block-runner.js';
import { pay } from './direct.js';
import { slotOf, type Overlay } from './state/overlay.js';

const HISTORY_SERVE_WINDOW = 8191;

export function systemEvmOf(runner: BlockRunner, genesisHash: Hash): SystemEvm {
  const { state } = runner.machine;
  return {
    genesisHash,
    block: { number: runner.context.number, randomness: runner.context.mixHash },
    call: (to, data) => runner.systemCall(to, data),
    getStorage: (contract, slot) => uintOf(state.storage(contract, slotOf(slot))),
    setStorage: (contract, slot, value) =>
      state.setStorage(contract, slotOf(slot), uintBytes(value)),
    setCode: (account, code) => state.setCode(account, code),
    credit: (account, amount) => pay(state, account, amount),
  };
}

/** EIP-2935, by writing the slot that the contract would write, as the EIP allows. */
export function recordParentHash(state: Overlay, parent: { number: number; hash: Hash }): void {
  if ((state.account(HISTORY_ADDRESS)?.codeHash ?? EMPTY_CODE_HASH) === EMPTY_CODE_HASH) return;
  const slot = slotOf(BigInt(parent.number % HISTORY_SERVE_WINDOW));
  state.setStorage(HISTORY_ADDRESS, slot, uintBytes(BigInt(parent.hash)));
}
