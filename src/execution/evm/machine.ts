import { createBlock, type Block } from '@ethereumjs/block';
import type { Common } from '@ethereumjs/common';
import type { EVMMockBlockchainInterface } from '@ethereumjs/evm';
import { createTx, type TypedTransaction, type TypedTxData } from '@ethereumjs/tx';
import { VM } from '@ethereumjs/vm';
import { fromHex, type Address, type Hash } from '../../encoding/hex.js';
import { uintBytes } from '../../encoding/rlp-writer.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';
import type { Overlay } from '../state/overlay.js';
import { StateManager, vmAddress } from '../state/state-manager.js';
import { BLS12_381 } from './bls12-381.js';
import { Bn254 } from './bn254.js';
import { FastEvm } from './fast-evm.js';
import { TRANSACTION_GAS_CAP_EIP } from './fork.js';
import { customPrecompiles } from './precompiles.js';

/** All that code can see of the block it runs in. */
export interface BlockContext<Quantity = number> {
  readonly number: number;
  /** In seconds. */
  readonly timestamp: Quantity;
  readonly coinbase: Address;
  readonly gasLimit: Quantity;
  readonly baseFeePerGas: bigint;
  readonly mixHash: Hash;
}

/** Ethereum's state tests have times and gas limits too large for a number. */
export type AnyBlockContext = BlockContext<number | bigint>;

/** @ethereumjs/vm on an overlay, with the means to hand it our blocks and transactions. */
export class Machine {
  readonly vm: VM;
  readonly evm: FastEvm;

  constructor(
    readonly fork: Common,
    readonly state: Overlay,
    blockHash: (number: number) => Hash,
  ) {
    const blockchain: EVMMockBlockchainInterface = {
      getBlock: (number) => Promise.resolve({ hash: () => fromHex(blockHash(number)) }),
      putBlock: () => Promise.resolve(),
      shallowCopy: () => blockchain,
    };
    const parts = { common: fork, stateManager: new StateManager(state), blockchain };
    this.evm = new FastEvm({
      ...parts,
      bls: BLS12_381,
      bn254: new Bn254(),
      customPrecompiles: customPrecompiles(fork),
    });
    // The EVM listens for a change of hardfork. None comes, and the fork would keep it alive.
    fork.events.removeAllListeners();
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- given an EVM, `createVM` does only this
    this.vm = new VM({ ...parts, evm: this.evm });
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
