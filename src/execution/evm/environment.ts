/** What the host's instructions may use beyond their own frame. */
import type { Address, Hash } from '../../encoding/hex.js';
import type { Overlay } from '../state/overlay.js';
import type { Frame } from './frame.js';
import type { Message, Result } from './message.js';
import type { Substate } from './substate.js';

/** All that code can see of the block it runs in. */
export interface BlockContext<Quantity = number> {
  readonly number: number;
  /** In seconds. */
  readonly timestamp: Quantity;
  readonly coinbase: Address;
  readonly gasLimit: Quantity;
  readonly baseFeePerGas: bigint;
  readonly mixHash: Hash;
  /** Only a simulated block has one of its own. */
  readonly blobBaseFee?: bigint | undefined;
}

/** Ethereum's state tests have times and gas limits too large for a number. */
export type AnyBlockContext = BlockContext<number | bigint>;

/** Hears of every message, the first included. Whoever needs each step must use the library. */
export interface Observer {
  enter(message: Message): void;
  exit(message: Message, result: Result): void;
  selfDestruct(address: Address, heir: Address, balance: bigint): void;
}

export interface TransactionContext {
  readonly block: AnyBlockContext;
  readonly origin: Address;
  readonly gasPrice: bigint;
  readonly observer?: Observer | undefined;
}

export interface Environment {
  readonly context: TransactionContext;
  readonly chainId: bigint;
  readonly state: Overlay;
  readonly substate: Substate;
  blockHash(number: number): Hash;
  codeOf(address: Address): Uint8Array;
  /** Makes an account warm, and gives the price of the access (EIP-2929). */
  accessGas(address: Address): number;
  transfer(from: Address, to: Address, value: bigint): void;
}

export interface HostInstruction {
  /** The part of its price that is fixed. */
  readonly gas: number;
  readonly inputs: number;
  readonly outputs: number;
  /** Its price depends on its inputs, so a lack of inputs is found before a lack of gas. */
  readonly isMetered?: boolean;
  /** A static call refuses it, before anything else is checked. */
  readonly writes?: boolean;
  /** The EIP that brought it, if a fork that we run lacks it. */
  readonly eip?: number;
  /** A result ends the frame, and a message opens another. */
  run(frame: Frame, environment: Environment): Result | Message | undefined;
}

export const WARM_ACCESS_GAS = 100;
export const COLD_ACCOUNT_GAS = 2600;
