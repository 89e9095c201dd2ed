import type { Block } from '@ethereumjs/block';
import { runTx } from '@ethereumjs/vm';
import type { Address } from '../encoding/hex.js';
import type { Receipt } from '../storage/receipt.js';
import { SYSTEM_ADDRESS, type SystemCallResult } from '../system/system-evm.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { UserError } from '../util/user-error.js';
import { isDirect, receiptOf, runCall, runPayment } from './direct.js';
import type { AnyBlockContext, Machine } from './evm/machine.js';
import { vmAddress } from './state/state-manager.js';

/** Why a transaction is not valid here. It changed nothing. */
export interface Refusal {
  readonly reason: string;
}

/** Far more than the system contracts need for MAX_NODES nodes, so that no call of theirs fails. */
const SYSTEM_CALL_GAS = 2n ** 34n;
const MAX_REASON_LENGTH = 200;

/** Runs transactions that passed `checkTransaction`, and system calls, in one block's context. */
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

  /**
   * The library throws on an invalid transaction, and every node's does so alike, so that is a
   * refusal. A fault of this machine, of its disk or its memory, must stop it instead.
   */
  async run(transaction: CheckedTransaction): Promise<Receipt | Refusal> {
    const { machine, context } = this;
    const { state, evm } = machine;
    const isPlain = machine.admitsGas(transaction.gasLimit);
    const direct = isPlain && isDirect(state, context, transaction) ? transaction : undefined;
    if (direct && state.code(direct.to).length === 0) return runPayment(machine, context, direct);
    const depth = state.depth;
    state.checkpoint();
    try {
      const receipt = await (direct
        ? runCall(machine, context, this.block, direct)
        : this.runGeneral(transaction));
      state.commit();
      return receipt;
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (error instanceof RangeError && error.message.includes('allocation failed')) {
        throw new UserError('This machine ran out of memory. Free some, and start the node again.');
      }
      while (state.depth > depth) state.revert();
      evm.journal.cleanJournal();
      await evm.endTransaction();
      const message = error instanceof Error ? error.message : 'the EVM refused it';
      return { reason: message.replace(/ \(vm hf=.*/s, '').slice(0, MAX_REASON_LENGTH) };
    }
  }

  async systemCall(to: Address, data: Uint8Array): Promise<SystemCallResult> {
    const { evm } = this.machine;
    const { execResult } = await evm.runCall({
      block: this.block,
      caller: vmAddress(SYSTEM_ADDRESS),
      to: vmAddress(to),
      data,
      gasLimit: SYSTEM_CALL_GAS,
      skipNonceIncrement: true,
    });
    await evm.endTransaction();
    return { succeeded: !execResult.exceptionError, output: execResult.returnValue };
  }

  private async runGeneral(transaction: CheckedTransaction): Promise<Receipt> {
    const tx = this.machine.transaction(transaction);
    const options = { tx, block: this.block, skipHardForkValidation: true };
    const { execResult, totalGasSpent } = await runTx(this.machine.vm, options);
    return receiptOf(execResult, totalGasSpent);
  }
}
