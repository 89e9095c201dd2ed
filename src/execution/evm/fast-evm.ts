/**
 * @ethereumjs/evm with a faster way through code: cached analysis, and no promise for each pure
 * opcode. Calls, creation, storage, gas rules and errors are inherited. The stock EVM is its twin.
 */
import { EVM, EVMError, type ExecResult, type Message } from '@ethereumjs/evm';
import { createAccount, createZeroAddress } from '@ethereumjs/util';
import { analyse, runPureSteps, type RunState } from './pure-steps.js';

type Interpreter = RunState['interpreter'];
type Options = Parameters<Interpreter['run']>[1];

// The package exports neither this class nor its file. Its version is pinned exactly.
const { Interpreter } = (await import(
  new URL('interpreter.js', import.meta.resolve('@ethereumjs/evm')).href
)) as { Interpreter: new (...parts: unknown[]) => Interpreter };

const { STOP, REVERT } = EVMError.errorMessages;

export class FastEvm extends EVM {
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
    const error = await run(frame, state, code);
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
  frame: Interpreter,
  state: RunState,
  code: Uint8Array,
): Promise<EVMError | undefined> {
  const analysis = analyse(code);
  state.code = code;
  state.validJumps = analysis.jumps;
  try {
    for (;;) {
      runPureSteps(state, analysis);
      const opcode = code[state.programCounter];
      if (opcode === undefined) return undefined;
      state.opCode = opcode;
      await frame.runStep();
    }
  } catch (thrown) {
    // The library ends a frame by throwing, even when all went well.
    if (!(thrown instanceof EVMError)) throw thrown;
    return thrown.error === STOP ? undefined : thrown;
  }
}
