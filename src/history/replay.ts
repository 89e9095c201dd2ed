import { BlockRunner } from '../execution/block-runner.js';
import { runTransaction } from '../execution/direct.js';
import { FAULT } from '../execution/evm/message.js';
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
  const effects: Effects[] = [];
  for (const { raw, sender, hash, gasUsed } of store.transactions(header.number).slice(0, count)) {
    const transaction = decodeTransaction(raw, store.chainId, sender);
    const recorder = new EffectRecorder(machine);
    const executed = await machine.attempt(() =>
      runTransaction(machine, header, transaction, recorder),
    );
    if (!executed) {
      // What only the library can run, such as code that only a genesis file can hold, goes unseen.
      await runner.run(transaction);
      effects.push(NO_EFFECTS);
      continue;
    }
    if (Number(executed.gasUsed) !== gasUsed)
      throw new Error(`${hash} ran otherwise than it is stored`);
    const { reached, operations } = recorder;
    const error = executed.fault === FAULT.REVERT ? executed.output : NO_EFFECTS.error;
    effects.push({ reached, operations, error });
  }
  return effects;
}
