/**
 * @ethereumjs/evm with a faster way through code: cached analysis, and no promise for each common
 * opcode. Creation, the other opcodes and all errors are inherited. The stock EVM is its twin.
 */
import type { Block } from '@ethereumjs/block';
import { EVM, EVMError, Message } from '@ethereumjs/evm';
import type { EVMOpts, EVMResult, EVMRunCallOpts, ExecResult } from '@ethereumjs/evm';
import { createAccount, createZeroAddress } from '@ethereumjs/util';
import { toHex, type Address } from '../../encoding/hex.js';
import { EMPTY_ACCOUNT } from '../../storage/account.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';
import type { Overlay } from '../state/overlay.js';
import { vmAddress, type StateManager } from '../state/state-manager.js';
import { FrameSteps } from './frame-steps.js';
import { interpret } from './interpret.js';
import { Journal } from './journal.js';
import type { RunState } from './pure-steps.js';

type Interpreter = RunState['interpreter'];
type Options = Parameters<Interpreter['run']>[1];

// The package exports neither this class nor its file. Its version is pinned exactly.
const { Interpreter } = (await import(
  new URL('interpreter.js', import.meta.resolve('@ethereumjs/evm')).href
)) as { Interpreter: new (...parts: unknown[]) => Interpreter };

export const MAX_BALANCE = 2n ** 256n - 1n;

export class FastEvm extends EVM {
  declare stateManager: StateManager;
  private readonly ownJournal: Journal;

  constructor(options: EVMOpts & { stateManager: StateManager }) {
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- `createEVM` cannot make a subclass
    super(options);
    this.ownJournal = new Journal(options.stateManager);
    // The library's class has private fields, so nothing else can have its type.
    this.journal = this.ownJournal as unknown as EVM['journal'];
  }

  /** The outermost frame of a call whose sender has bought its gas, and can afford its value. */
  runOuterCall(
    block: Block,
    transaction: CheckedTransaction & { readonly to: Address },
    gasLimit: bigint,
    gasPrice: bigint,
  ): Promise<ExecResult> {
    const { sender, to, value, data, accessList } = transaction;
    const journal = this.ownJournal;
    const caller = vmAddress(sender);
    this._block = block;
    this._tx = { gasPrice, origin: caller };
    const coinbase = toHex(block.header.coinbase.bytes);
    for (const address of [...this.precompiles.keys(), sender, to, coinbase]) {
      journal.addAlwaysWarmAddress(address);
    }
    for (const { address, storageKeys } of accessList) {
      journal.addAlwaysWarmAddress(address);
      for (const key of storageKeys) journal.addAlwaysWarmSlot(address, key);
    }
    const createdAddresses = new Set<Address>();
    const fields = { caller, to: vmAddress(to), value, data, gasLimit, createdAddresses };
    return this.runMessage(new Message(fields), to);
  }

  /** A call from one contract to another, whose value the library has checked, comes with a message. */
  override async runCall(options: EVMRunCallOpts): Promise<EVMResult> {
    const { message } = options;
    if (!message?.to || this.events.eventNames().length > 0) return super.runCall(options);
    const to = toHex(message.to.bytes);
    const balance = message.value > 0n ? this.stateManager.overlay.account(to)?.balance : 0n;
    if ((balance ?? 0n) + message.value > MAX_BALANCE) return super.runCall(options);
    return { execResult: await this.runMessage(message, to) };
  }

  /** Removes the empty accounts that were touched, and forgets what lasts for one transaction. */
  endTransaction(): Promise<void> {
    this.transientStorage.clear();
    this.stateManager.originalStorageCache.clear();
    return this.journal.cleanup();
  }

  private async runMessage(message: Message, to: Address): Promise<ExecResult> {
    const { ownJournal: journal, transientStorage } = this;
    await journal.checkpoint();
    transientStorage.checkpoint();
    if (!message.delegatecall) {
      journal.touch(to);
      const { caller, value } = message;
      if (value > 0n) moveValue(this.stateManager.overlay, toHex(caller.bytes), to, value);
    }
    await this._loadCode(message);
    const { code, data, gasLimit, gasRefund } = message;
    let result: ExecResult = { executionGasUsed: 0n, returnValue: new Uint8Array(), gasRefund };
    if (typeof code === 'function') {
      result = await this.runPrecompile(code, data, gasLimit);
      result.gasRefund = gasRefund;
    } else if (code?.length) result = await this.runInterpreter(message, {});
    if (result.exceptionError) transientStorage.revert();
    else transientStorage.commit();
    await (result.exceptionError ? journal.revert() : journal.commit());
    return result;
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
    const error = await interpret(
      state,
      code,
      new FrameSteps(state, stateManager, this.ownJournal),
    );
    const keepsGas = error === undefined || error.error === EVMError.errorMessages.REVERT;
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

function moveValue(state: Overlay, from: Address, to: Address, value: bigint): void {
  const payer = state.account(from) ?? EMPTY_ACCOUNT;
  state.setFunds(from, payer.nonce, payer.balance - value);
  const payee = state.account(to) ?? EMPTY_ACCOUNT;
  state.setFunds(to, payee.nonce, payee.balance + value);
}
