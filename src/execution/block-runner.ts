import type { Block } from '@ethereumjs/block';
import type { TypedTransaction } from '@ethereumjs/tx';
import { runTx } from '@ethereumjs/vm';
import { toHex, type Address } from '../encoding/hex.js';
import { UserError } from '../encoding/user-error.js';
import type { Receipt } from '../storage/receipt.js';
import { SYSTEM_ADDRESS, type SystemCallResult } from '../system/system-evm.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { vmAddress, type AnyBlockContext, type Machine } from './evm/machine.js';
import { tryTransfer } from './transfer.js';

/** Why a transaction is not valid here. It changed nothing. */
export interface Refusal {
  readonly reason: string;
}

/** Far more than the system contracts need for MAX_NODES nodes, so that no call of theirs fails. */
const SYSTEM_CALL_GAS = 2n ** 34n;
const MAX_REASON_LENGTH = 200;

/** Runs transactions and system calls in the context of one block. */
export class BlockRunner {
  private vmBlock: Block | undefined;

  constructor(
    readonly machine: Machine,
    readonly context: AnyBlockContext,
  ) {}

  /** Made only if code runs: most blocks need no EVM. */
  get block(): Block {
    return (this.vmBlock ??= this.machine.block(this.context));
  }

  async run(transaction: CheckedTransaction): Promise<Receipt | Refusal> {
    return (
      tryTransfer(this.machine.state, this.context, transaction) ??
      this.runInVm(() => this.machine.transaction(transaction))
    );
  }

  /**
   * The library throws on an invalid transaction, and every node's does so alike, so that is a
   * refusal. A UserError is this machine's own fault, such as its disk, and must stop it.
   */
  async runInVm(convert: () => TypedTransaction): Promise<Receipt | Refusal> {
    const { vm, state } = this.machine;
    const depth = state.depth;
    state.checkpoint();
    try {
      const options = { tx: convert(), block: this.block, skipHardForkValidation: true };
      const { execResult, totalGasSpent } = await runTx(vm, options);
      const logs = (execResult.logs ?? []).map(([address, topics, data]) => {
        return { address: toHex(address), topics: topics.map(toHex), data };
      });
      state.commit();
      return { succeeded: !execResult.exceptionError, gasUsed: Number(totalGasSpent), logs };
    } catch (error) {
      if (error instanceof UserError) throw error;
      while (state.depth > depth) state.revert();
      this.machine.evm.transientStorage.clear();
      vm.evm.journal.cleanJournal();
      const message = error instanceof Error ? error.message : 'the EVM refused it';
      return { reason: message.replace(/ \(vm hf=.*/s, '').slice(0, MAX_REASON_LENGTH) };
    }
  }

  async systemCall(to: Address, data: Uint8Array): Promise<SystemCallResult> {
    const { evm, stateManager } = this.machine.vm;
    const { execResult } = await evm.runCall({
      block: this.block,
      caller: vmAddress(SYSTEM_ADDRESS),
      to: vmAddress(to),
      data,
      gasLimit: SYSTEM_CALL_GAS,
      skipNonceIncrement: true,
    });
    // As after a transaction: nothing stays warm, and the empty caller is not left behind.
    await evm.journal.cleanup();
    stateManager.originalStorageCache.clear();
    return { succeeded: !execResult.exceptionError, output: execResult.returnValue };
  }
}
