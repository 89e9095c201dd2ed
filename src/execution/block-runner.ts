import type { Block } from '@ethereumjs/block';
import type { ExecResult } from '@ethereumjs/evm';
import { runTx } from '@ethereumjs/vm';
import { toHex, type Address } from '../encoding/hex.js';
import type { Log, Receipt } from '../storage/receipt.js';
import { SYSTEM_ADDRESS, type SystemCallResult } from '../system/system-evm.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { UserError } from '../util/user-error.js';
import { isValid, runPayment, runTransaction } from './direct.js';
import { Execution } from './evm/execution.js';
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

  /** Made only if the library runs code. */
  get block(): Block {
    return (this.vmBlock ??= this.machine.block(this.context));
  }

  async run(transaction: CheckedTransaction): Promise<Receipt | Refusal> {
    const { machine, context } = this;
    if (!isValid(machine, context, transaction)) return this.runOnLibrary(transaction);
    const paid = runPayment(machine, context, transaction);
    if (paid) return paid;
    const executed = await machine.attempt(() => runTransaction(machine, context, transaction));
    if (!executed) return this.runOnLibrary(transaction);
    return { succeeded: !executed.fault, gasUsed: Number(executed.gasUsed), logs: executed.logs };
  }

  async systemCall(to: Address, data: Uint8Array): Promise<SystemCallResult> {
    const { machine, context: block } = this;
    const result = await machine.attempt(async () => {
      const execution = new Execution(machine, { block, origin: SYSTEM_ADDRESS, gasPrice: 0n });
      const ended = await execution.run({
        address: to,
        isCreation: false,
        value: 0n,
        input: data,
        gas: SYSTEM_CALL_GAS,
      });
      execution.substate.finish();
      return ended;
    });
    if (result) return { succeeded: !result.fault, output: result.output };

    const { execResult } = await machine.evm.runCall({
      block: this.block,
      caller: vmAddress(SYSTEM_ADDRESS),
      to: vmAddress(to),
      data,
      gasLimit: SYSTEM_CALL_GAS,
      skipNonceIncrement: true,
    });
    await machine.evm.journal.cleanup();
    machine.resetLibrary();
    return { succeeded: !execResult.exceptionError, output: execResult.returnValue };
  }

  /**
   * The library throws on an invalid transaction, and every node's does so alike, so that is a
   * refusal. A fault of this machine, of its disk or its memory, must stop it instead.
   */
  private async runOnLibrary(transaction: CheckedTransaction): Promise<Receipt | Refusal> {
    const { machine } = this;
    const { state } = machine;
    const depth = state.depth;
    state.checkpoint();
    try {
      const tx = machine.transaction(transaction);
      const options = { tx, block: this.block, skipHardForkValidation: true };
      const { execResult, totalGasSpent } = await runTx(machine.vm, options);
      state.commit();
      return receiptOf(execResult, totalGasSpent);
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (error instanceof RangeError && error.message.includes('allocation failed')) {
        throw new UserError('This machine ran out of memory. Free some, and start the node again.');
      }
      while (state.depth > depth) state.revert();
      machine.resetLibrary();
      const message = error instanceof Error ? error.message : 'the EVM refused it';
      return { reason: message.replace(/ \(vm hf=.*/s, '').slice(0, MAX_REASON_LENGTH) };
    }
  }
}

export function receiptOf(result: ExecResult, gasUsed: bigint): Receipt {
  const logs = (result.logs ?? []).map(([address, topics, data]): Log => ({
    address: toHex(address),
    topics: topics.map(toHex),
    data,
  }));
  return { succeeded: !result.exceptionError, gasUsed: Number(gasUsed), logs };
}
