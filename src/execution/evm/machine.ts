import { createBlock, type Block } from '@ethereumjs/block';
import type { Common } from '@ethereumjs/common';
import { EVM, type EVMMockBlockchainInterface } from '@ethereumjs/evm';
import { createTx, type TypedTransaction, type TypedTxData } from '@ethereumjs/tx';
import { VM } from '@ethereumjs/vm';
import { fromHex, type Address, type Hash } from '../../encoding/hex.js';
import { uintBytes } from '../../encoding/rlp-writer.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';
import { UserError } from '../../util/user-error.js';
import type { Overlay } from '../state/overlay.js';
import { StateManager, vmAddress } from '../state/state-manager.js';
import { BLS12_381 } from './bls12-381.js';
import { Bn254 } from './bn254.js';
import type { AnyBlockContext, BlockContext } from './environment.js';
import type { Host, Precompile } from './execution.js';
import { TRANSACTION_GAS_CAP_EIP } from './fork.js';
import { Journal } from './journal.js';
import { customPrecompiles, runPrecompile } from './precompiles.js';
import { chosenPolicy, type TranslationPolicy } from './program.js';

export type { AnyBlockContext, BlockContext };

/** An overlay with two EVMs on it: ours, which runs whatever it can, and the library's. */
export class Machine implements Host {
  readonly vm: VM;
  readonly evm: EVM;
  /** Why our EVM last left something to the library. */
  lastGiveUp: unknown;

  constructor(
    readonly fork: Common,
    readonly state: Overlay,
    readonly blockHash: (number: number) => Hash,
    readonly translates: TranslationPolicy = chosenPolicy(),
  ) {
    const blockchain: EVMMockBlockchainInterface = {
      getBlock: (number) => Promise.resolve({ hash: () => fromHex(blockHash(number)) }),
      putBlock: () => Promise.resolve(),
      shallowCopy: () => blockchain,
    };
    const parts = { common: fork, stateManager: new StateManager(state), blockchain };
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- `createEVM` is asynchronous for no need of ours
    this.evm = new EVM({
      ...parts,
      bls: BLS12_381,
      bn254: new Bn254(),
      customPrecompiles: customPrecompiles(fork),
    });
    // The library's class has private fields, so nothing else can have its type.
    this.evm.journal = new Journal(parts.stateManager) as unknown as EVM['journal'];
    // The EVM listens for a change of hardfork. None comes, and the fork would keep it alive.
    fork.events.removeAllListeners();
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- given an EVM, `createVM` does only this
    this.vm = new VM({ ...parts, evm: this.evm });
  }

  precompileAt(address: Address): Precompile | undefined {
    const precompile = this.evm.precompiles.get(address.slice(2));
    return precompile && ((data, gas) => runPrecompile(precompile, this.evm, data, gas));
  }

  /**
   * Runs work on our own EVM. If that throws, its changes are undone and the library must do the
   * work instead, so that nothing but a fault of the disk can make one node's result differ.
   */
  async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    const { state } = this;
    const { depth } = state;
    state.checkpoint();
    try {
      const result = await work();
      state.commit();
      return result;
    } catch (error) {
      while (state.depth > depth) state.revert();
      if (error instanceof UserError) throw error;
      this.lastGiveUp = error;
      return undefined;
    }
  }

  /** Forgets what the library remembers for one transaction, whether or not that has ended. */
  resetLibrary(): void {
    const { journal, transientStorage, stateManager } = this.evm;
    journal.cleanJournal();
    transientStorage.clear();
    stateManager.originalStorageCache.clear();
  }

  block(context: AnyBlockContext): Block {
    const { number, timestamp, coinbase, baseFeePerGas, mixHash } = context;
    const gasLimit = BigInt(context.gasLimit);
    const header = { number, timestamp, coinbase, gasLimit, baseFeePerGas, mixHash };
    return createBlock({ header }, { common: this.fork });
  }

  /** False above the cap of EIP-7825, in a fork that has it. */
  admitsGas(gasLimit: bigint): boolean {
    return (
      !this.fork.isActivatedEIP(TRANSACTION_GAS_CAP_EIP) ||
      gasLimit <= this.fork.param('maxTransactionGasLimit')
    );
  }

  /** The library's form of a transaction, which will not recover the sender again. */
  transaction(transaction: CheckedTransaction): TypedTransaction {
    const converted = createTx(dataOf(transaction), { common: this.fork, freeze: false });
    const sender = vmAddress(transaction.sender);
    converted.getSenderAddress = () => sender;
    return converted;
  }
}

function dataOf(transaction: CheckedTransaction): TypedTxData {
  const { type, nonce, gasLimit, value, data, v, r, s, maxFeePerGas } = transaction;
  const to = transaction.to && fromHex(transaction.to);
  const shared = { type, nonce, gasLimit, to, value, data, v, r, s };
  if (type === 0) return { ...shared, gasPrice: maxFeePerGas };
  const accessList = transaction.accessList.map((item): [Uint8Array, Uint8Array[]] => [
    fromHex(item.address),
    item.storageKeys.map(fromHex),
  ]);
  if (type === 1) return { ...shared, accessList, gasPrice: maxFeePerGas };
  const fees = { maxFeePerGas, maxPriorityFeePerGas: transaction.maxPriorityFeePerGas };
  if (type === 2) return { ...shared, ...fees, accessList };
  const bytes = (number: bigint): Uint8Array => new Uint8Array(uintBytes(number));
  const authorizationList = transaction.authorizationList.map((item) => [
    bytes(item.chainId),
    fromHex(item.address),
    bytes(item.nonce),
    bytes(item.yParity),
    bytes(item.r),
    bytes(item.s),
  ]);
  return { ...shared, ...fees, accessList, authorizationList } as TypedTxData;
}
