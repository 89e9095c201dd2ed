/**
 * @ethereumjs/evm with a faster way through code: cached analysis, and no promise for each common
 * opcode. Calls, creation, the other opcodes and all errors are inherited. The stock EVM is its twin.
 */
import type { Block } from '@ethereumjs/block';
import { EVM, EVMError, Message, type ExecResult } from '@ethereumjs/evm';
import { createAccount, createZeroAddress } from '@ethereumjs/util';
import { toHex, type Address } from '../../encoding/hex.js';
import { EMPTY_ACCOUNT } from '../../storage/account.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';
import { vmAddress, type StateManager } from '../state/state-manager.js';
import { FrameSteps } from './frame-steps.js';
import { analyse, runPureSteps, type RunState } from './pure-steps.js';

type Interpreter = RunState['interpreter'];
type Options = Parameters<Interpreter['run']>[1];

// The package exports neither this class nor its file. Its version is pinned exactly.
const { Interpreter } = (await import(
  new URL('interpreter.js', import.meta.resolve('@ethereumjs/evm')).href
)) as { Interpreter: new (...parts: unknown[]) => Interpreter };

const { STOP, REVERT } = EVMError.errorMessages;

export class FastEvm extends EVM {
  declare stateManager: StateManager;

  /** The outermost frame of a transaction whose sender has paid, and whose target has code. */
  async runOuterCall(
    block: Block,
    transaction: CheckedTransaction & { readonly to: Address },
    gasLimit: bigint,
    gasPrice: bigint,
  ): Promise<ExecResult> {
    const { sender, to, value, data, accessList } = transaction;
    const { journal } = this;
    const { overlay } = this.stateManager;
    const caller = vmAddress(sender);
    this._block = block;
    this._tx = { gasPrice, origin: caller };
    for (const address of [
      ...this.precompiles.keys(),
      sender,
      to,
      toHex(block.header.coinbase.bytes),
    ]) {
      journal.addAlwaysWarmAddress(address);
    }
    for (const { address, storageKeys } of accessList) {
      journal.addAlwaysWarmAddress(address);
      for (const key of storageKeys) journal.addAlwaysWarmSlot(address, key);
    }

    await journal.checkpoint();
    for (const [address, change] of value > 0n
      ? ([
          [sender, -value],
          [to, value],
        ] as const)
      : []) {
      const { nonce, balance } = overlay.account(address) ?? EMPTY_ACCOUNT;
      overlay.setFunds(address, nonce, balance + change);
    }
    const code = overlay.code(to);
    const createdAddresses = new Set<Address>();
    const message = new Message({
      caller,
      to: vmAddress(to),
      value,
      data,
      gasLimit,
      code,
      createdAddresses,
    });
    const result = await this.runInterpreter(message, {});
    await (result.exceptionError ? journal.revert() : journal.commit());
    return result;
  }

  /** Removes the empty accounts that were touched, and forgets what lasts for one transaction. */
  endTransaction(): Promise<void> {
    this.transientStorage.clear();
    this.stateManager.originalStorageCache.clear();
    return this.journal.cleanup();
  }

  protected override async runInterpreter(message: Message, options: Options): Promise<ExecResult> {
    const { _tx: transaction, _block: block } = this;
    // A tracer must see every step.
    if (this.events.listenerCount('step') > 0 || !transaction || !block) {
      return super.runInterpreter(message, options);
    }
    const code = message.code as Uint8Array;
    const address = message.to ?? createZeroAddress();
    const env: RunState['env'] = {
      address,
      caller: message.caller,
      callData: message.data,
      callValue: message.value,
      code,
      isStatic: message.isStatic,
      isCreate: message.isCreate ?? false,
      depth: message.depth,
      gasPrice: transaction.gasPrice,
      origin: transaction.origin,
      block,
      contract: (await this.stateManager.getAccount(address)) ?? createAccount({}),
      codeAddress: message.codeAddress,
      gasRefund: message.gasRefund,
      blobVersionedHashes: message.blobVersionedHashes ?? [],
      createdAddresses: message.createdAddresses,
    };
    const { stateManager, blockchain, journal } = this;
    const frame = new Interpreter(this, stateManager, blockchain, env, message.gasLimit, journal);
    const result = frame._result;
    if (message.selfdestruct) result.selfdestruct = message.selfdestruct;
    result.createdAddresses = message.createdAddresses;

    const state = frame['_runState'];
    const error = await run(state, code, new FrameSteps(state, stateManager, journal));
    const keepsGas = error === undefined || error.error === REVERT;
    return {
      exceptionError: error,
      gas: state.gasLeft,
      executionGasUsed: message.gasLimit - (keepsGas ? state.gasLeft : 0n),
      gasRefund: state.gasRefund,
      returnValue: result.returnValue ?? new Uint8Array(),
      logs: error ? [] : result.logs,
      selfdestruct: error ? new Map() : result.selfdestruct,
      createdAddresses: error ? new Set() : result.createdAddresses,
    };
  }
}

async function run(
  state: RunState,
  code: Uint8Array,
  steps: FrameSteps,
): Promise<EVMError | undefined> {
  const analysis = analyse(code);
  state.code = code;
  state.validJumps = analysis.jumps;
  try {
    for (;;) {
      runPureSteps(state, analysis);
      const opcode = code[state.programCounter];
      if (opcode === undefined) return undefined;
      const step = steps.take(opcode);
      if (step === 'ended') return undefined;
      if (step === 'done') continue;
      state.opCode = opcode;
      await state.interpreter.runStep();
    }
  } catch (thrown) {
    // The library ends a frame by throwing, even when all went well.
    if (!(thrown instanceof EVMError)) throw thrown;
    return thrown.error === STOP ? undefined : thrown;
  }
}
