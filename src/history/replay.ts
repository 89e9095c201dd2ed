import { EVMError } from '@ethereumjs/evm';
import { runTx } from '@ethereumjs/vm';
import { BlockRunner } from '../execution/block-runner.js';
import { vmBefore } from '../execution/vm-at.js';
import type { ChainStore } from '../storage/chain-store.js';
import type { Header } from '../storage/header.js';
import { decodeTransaction } from '../transaction/decode.js';
import type { Transaction } from '../transaction/transaction.js';
import { EffectRecorder, NO_EFFECTS, type Effects } from './effects.js';

const PAYMENT_GAS = 21_000n;

/** Told without the state: such a transaction has no gas left for a single opcode. */
export function mayRunCode({ gasLimit }: Transaction): boolean {
  return gasLimit > PAYMENT_GAS;
}

/**
 * Runs a stored block again, and gives the effects of its first `count` transactions. Throws
 * StateUnavailableError if the state before the block was pruned.
 */
export async function replayBlock(
  store: ChainStore,
  header: Header,
  count = header.transactionCount,
): Promise<Effects[]> {
  const machine = vmBefore(store, header.number);
  const runner = new BlockRunner(machine, header);
  const recorder = new EffectRecorder(machine);
  const effects: Effects[] = [];
  for (const { raw, sender, hash, gasUsed } of store.transactions(header.number).slice(0, count)) {
    const transaction = decodeTransaction(raw, store.chainId, sender);
    if (!mayRunCode(transaction)) {
      await runner.run(transaction);
      recorder.take();
      effects.push(NO_EFFECTS);
      continue;
    }
    const tx = machine.transaction(transaction);
    const options = { tx, block: runner.block, skipHardForkValidation: true };
    const { execResult, totalGasSpent } = await runTx(machine.vm, options);
    if (Number(totalGasSpent) !== gasUsed)
      throw new Error(`${hash} ran otherwise than it is stored`);
    const hasReverted = execResult.exceptionError?.error === EVMError.errorMessages.REVERT;
    // A copy, because the output is a view of the call's whole memory.
    const error = new Uint8Array(hasReverted ? execResult.returnValue : []);
    effects.push({ ...recorder.take(), error });
  }
  return effects;
}
