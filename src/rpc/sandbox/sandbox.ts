/** Runs unsigned calls as transactions, on a state and in a block that are both thrown away. */
import type { Block } from '@ethereumjs/block';
import type { TypedTransaction } from '@ethereumjs/tx';
import { runTx, type RunTxResult } from '@ethereumjs/vm';
import { fromHex, toHex, ZERO_HASH, type Address } from '../../encoding/hex.js';
import { vmAddress, type Machine } from '../../execution/vm-at.js';
import type { HeaderFields } from '../../storage/header.js';
import { NO_BYTES } from '../../storage/state-reader.js';
import { checkTransaction } from '../../transaction/decode.js';
import { maxCostOf, type CheckedTransaction } from '../../transaction/transaction.js';
import { BLOB_BASE_FEE } from '../chain/fees.js';
import { checkChainId, type Call } from '../params/call.js';
import { refused } from '../protocol/errors.js';
import { MAX_CALL_GAS } from '../protocol/limits.js';

/** EIP-7702's mark on an account's code, which the delegate's address follows. */
const DELEGATION_PREFIX = '0xef0100';

export type BlockContext = Pick<
  HeaderFields,
  'number' | 'timestamp' | 'coinbase' | 'gasLimit' | 'baseFeePerGas' | 'mixHash'
> & { readonly blobBaseFee?: bigint | undefined };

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
      ...call,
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
  async run(call: Call, gasLimit = this.allowance(call)): Promise<RunTxResult> {
    const { vm, evm, state } = this.machine;
    checkChainId(call, this.machine.fork.chainId());
    const transaction = this.transactionOf(call, gasLimit);
    const tx = this.#validate(transaction);
    state.setFunds(call.from, transaction.nonce, state.account(call.from)?.balance ?? 0n);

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

  #validate(transaction: CheckedTransaction): TypedTransaction {
    const { sender, maxFeePerGas } = transaction;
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

  /** Not the library's header, which refuses some overrides and cannot tell who reads it. */
  #header(baseFeePerGas: bigint): Partial<Block['header']> & { baseFeePerGas: bigint } {
    const { number, timestamp, coinbase, gasLimit, mixHash, blobBaseFee } = this.context;
    const readRandomness = (): Uint8Array => {
      this.hasReadRandomness = true;
      return fromHex(mixHash);
    };
    return {
      number: BigInt(number),
      timestamp: BigInt(timestamp),
      coinbase: vmAddress(coinbase),
      gasLimit: BigInt(gasLimit),
      baseFeePerGas,
      getBlobGasPrice: () => blobBaseFee ?? BLOB_BASE_FEE,
      get prevRandao() {
        return readRandomness();
      },
    };
  }
}

export function delegateOf(code: Uint8Array): Address | undefined {
  return toHex(code.subarray(0, 3)) === DELEGATION_PREFIX ? toHex(code.subarray(3, 23)) : undefined;
}

export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
