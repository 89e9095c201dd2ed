/** Runs unsigned calls as transactions, on a state and in a block that are both thrown away. */
import type { Block } from '@ethereumjs/block';
import type { TypedTransaction } from '@ethereumjs/tx';
import { runTx, type RunTxResult } from '@ethereumjs/vm';
import { fromHex, toHex, ZERO_HASH, type Address, type Hash } from '../../encoding/hex.js';
import { runTransaction, type Executed } from '../../execution/direct.js';
import { delegateOf } from '../../execution/evm/delegation.js';
import type { BlockContext, Observer } from '../../execution/evm/environment.js';
import { vmAddress, type Machine } from '../../execution/vm-at.js';
import { NO_BYTES } from '../../storage/state-reader.js';
import { checkTransaction } from '../../transaction/decode.js';
import { intrinsicGas } from '../../transaction/gas.js';
import { maxCostOf, type CheckedTransaction } from '../../transaction/transaction.js';
import { BLOB_BASE_FEE } from '../chain/fees.js';
import { checkChainId, type Call } from '../params/call.js';
import { refused } from '../protocol/errors.js';
import { MAX_CALL_GAS } from '../protocol/limits.js';
import { endingOf, type Ending } from './failure.js';

export type { BlockContext };

/** What came of a call. */
export type Outcome = Omit<Executed, 'gasLeft'>;

/** Hears of every frame, on whichever EVM it runs. */
export interface Listener {
  enter(to: Address | undefined): void;
  exit(ending: Ending): void;
}

export class Sandbox {
  /** Whether any code has asked for `block.prevrandao`. */
  hasReadRandomness = false;
  /** Whether results are to carry the accounts and slots that were touched. */
  reportsAccessList = false;

  constructor(
    readonly machine: Machine,
    public context: BlockContext,
  ) {}

  /** The most gas that a call may have: what it names, the cap, and what its sender can pay for. */
  allowance(call: Call, cap = MAX_CALL_GAS): bigint {
    if (call.gas !== undefined) return min(call.gas, cap);
    return min(this.affordableGas(call) ?? cap, cap);
  }

  /** Undefined if the call is free, or if not even its value can be paid, which `run` will say. */
  affordableGas(call: Call): bigint | undefined {
    const price = this.#feeCap(call);
    const spare = (this.machine.state.account(call.from)?.balance ?? 0n) - call.value;
    return price > 0n && spare >= 0n ? spare / price : undefined;
  }

  /** A nonce ahead of the account's is taken as the account's, as it will be when the call runs. */
  transactionOf(call: Call, gasLimit: bigint): CheckedTransaction {
    const nonce = this.machine.state.account(call.from)?.nonce ?? 0n;
    return {
      // Named one by one, since spreading the call would take a tenth of an `eth_call`.
      type: call.type,
      to: call.to,
      value: call.value,
      data: call.data,
      accessList: call.accessList,
      authorizationList: call.authorizationList,
      hash: ZERO_HASH,
      raw: NO_BYTES,
      sender: call.from,
      chainId: call.chainId ?? this.machine.fork.chainId(),
      nonce: call.nonce !== undefined && call.nonce > nonce ? call.nonce : nonce,
      gasLimit,
      maxFeePerGas: this.#feeCap(call),
      maxPriorityFeePerGas: call.maxPriorityFeePerGas ?? 0n,
      // The library wants a well-formed v, even where it is told the sender.
      v: call.type === 0 ? 27n : 0n,
      r: 0n,
      s: 0n,
    };
  }

  /** Keeps the call's changes. Throws, in go-ethereum's words, if no block could hold it. */
  async run(call: Call, gasLimit = this.allowance(call), listener?: Listener): Promise<Outcome> {
    const { machine } = this;
    const transaction = this.#admit(call, gasLimit);
    const observer: Observer | undefined = listener && {
      enter: ({ code }) => listener.enter(typeof code === 'string' ? code : undefined),
      exit: (_message, result) => listener.exit(result),
      selfDestruct: () => undefined,
    };
    const block = this.#block();
    const executed = await machine.attempt(() =>
      runTransaction(machine, block, transaction, observer),
    );
    if (executed) return executed;

    const { events } = machine.evm;
    events.on('beforeMessage', ({ to }) => listener?.enter(to?.toString()));
    events.on('afterMessage', ({ execResult }) => listener?.exit(endingOf(execResult)));
    try {
      return outcomeOf(call, await this.runOnLibrary(call, gasLimit));
    } finally {
      events.removeAllListeners();
    }
  }

  /** The same, far more slowly, on the EVM that tracers can watch and that makes access lists. */
  async runOnLibrary(call: Call, gasLimit = this.allowance(call)): Promise<RunTxResult> {
    const { vm, evm } = this.machine;
    const transaction = this.#admit(call, gasLimit);
    const tx = this.#convert(transaction);

    // A call may be free, and may come from a contract. The library would refuse both, so it sees
    // the block's base fee and the sender's code only once it has started on the first message.
    const header = this.#header(transaction.maxFeePerGas === 0n ? 0n : this.context.baseFeePerGas);
    const restoreCode = this.#hideCode(call.from);
    evm.events.once('beforeMessage', () => {
      header.baseFeePerGas = this.context.baseFeePerGas;
      restoreCode();
    });
    const block = { header } as unknown as Block;
    return runTx(vm, {
      tx,
      block,
      reportAccessList: this.reportsAccessList,
      skipHardForkValidation: true,
      skipBlockGasLimitValidation: true,
    });
  }

  /** Undoes whatever `work` does to the state. */
  async withoutEffect<T>(work: () => Promise<T>): Promise<T> {
    this.machine.state.checkpoint();
    try {
      return await work();
    } finally {
      this.machine.state.revert();
    }
  }

  #feeCap({ maxFeePerGas, maxPriorityFeePerGas: tip }: Call): bigint {
    return maxFeePerGas ?? (tip ? tip + this.context.baseFeePerGas : 0n);
  }

  #admit(call: Call, gasLimit: bigint): CheckedTransaction {
    checkChainId(call, this.machine.fork.chainId());
    const transaction = this.transactionOf(call, gasLimit);
    const { sender, nonce, maxFeePerGas } = transaction;
    const { baseFeePerGas } = this.context;
    const have = this.machine.state.account(sender)?.balance ?? 0n;
    const want = maxCostOf(transaction);
    if (have < want) {
      const detail = `address ${sender} have ${have.toString()} want ${want.toString()}`;
      throw refused(`insufficient funds for gas * price + value: ${detail}`);
    }
    checkTransaction(transaction, this.machine.fork.chainId());
    if (maxFeePerGas > 0n && maxFeePerGas < baseFeePerGas) {
      const detail = `maxFeePerGas: ${maxFeePerGas.toString()}, baseFee: ${baseFeePerGas.toString()}`;
      throw refused(`max fee per gas less than block base fee: ${detail}`);
    }
    this.machine.state.setFunds(sender, nonce, have);
    return transaction;
  }

  #convert(transaction: CheckedTransaction): TypedTransaction {
    try {
      return this.machine.transaction(transaction);
    } catch (error) {
      throw refused(`invalid transaction: ${(error as Error).message.replace(/ \(tx .*/s, '')}`);
    }
  }

  #hideCode(sender: Address): () => void {
    const { state } = this.machine;
    const code = state.code(sender);
    if (code.length === 0 || delegateOf(code)) return () => undefined;
    state.setCode(sender, NO_BYTES);
    return () => state.setCode(sender, code);
  }

  /** The context, noting whether code reads its randomness. */
  #block(): BlockContext {
    const { number, timestamp, coinbase, gasLimit, baseFeePerGas, blobBaseFee } = this.context;
    const readRandomness = (): Hash => {
      this.hasReadRandomness = true;
      return this.context.mixHash;
    };
    return {
      number,
      timestamp,
      coinbase,
      gasLimit,
      baseFeePerGas,
      blobBaseFee,
      get mixHash() {
        return readRandomness();
      },
    };
  }

  /** Not the library's header, which refuses some overrides and cannot tell who reads it. */
  #header(baseFeePerGas: bigint): Partial<Block['header']> & { baseFeePerGas: bigint } {
    const block = this.#block();
    const { number, timestamp, coinbase, gasLimit, blobBaseFee } = block;
    return {
      number: BigInt(number),
      timestamp: BigInt(timestamp),
      coinbase: vmAddress(coinbase),
      gasLimit: BigInt(gasLimit),
      baseFeePerGas,
      getBlobGasPrice: () => blobBaseFee ?? BLOB_BASE_FEE,
      get prevRandao() {
        return fromHex(block.mixHash);
      },
    };
  }
}

export function outcomeOf(call: Call, { execResult, totalGasSpent }: RunTxResult): Outcome {
  return {
    ...endingOf(execResult),
    gasUsed: totalGasSpent,
    gasSpent: intrinsicGas(call) + execResult.executionGasUsed,
    logs: (execResult.logs ?? []).map(([address, topics, data]) => ({
      address: toHex(address),
      topics: topics.map(toHex),
      data,
    })),
  };
}

export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
