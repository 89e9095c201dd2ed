/**
 * A transaction on our own EVM, without the general machinery of `runTx`. That is its plain twin,
 * and takes whatever is unusual or invalid.
 */
import type { Address } from '../encoding/hex.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH } from '../storage/account.js';
import { NO_BYTES } from '../storage/state-reader.js';
import type { Log, Receipt } from '../storage/receipt.js';
import { authoritiesOf } from '../transaction/authorities.js';
import { floorDataGas, intrinsicGas } from '../transaction/gas.js';
import { effectiveGasPrice, maxCostOf } from '../transaction/transaction.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { createdAddress, MAX_NONCE } from './evm/call-instructions.js';
import { delegateOf, delegationTo } from './evm/delegation.js';
import type { Observer } from './evm/environment.js';
import { Execution, MAX_BALANCE } from './evm/execution.js';
import type { AnyBlockContext, Machine } from './evm/machine.js';
import type { Result } from './evm/message.js';
import type { Overlay } from './state/overlay.js';

export interface Executed extends Result {
  /** What the sender pays for. */
  readonly gasUsed: bigint;
  /** Before refunds. */
  readonly gasSpent: bigint;
  readonly logs: Log[];
}

const MAX_REFUND_QUOTIENT = 5n;
/** EIP-7702 charges each authorization as if for a new account, and gives this back if it was not. */
const AUTHORITY_REFUND = 12_500n;
const ZERO_ADDRESS: Address = `0x${'00'.repeat(20)}`;

export function isValid(
  machine: Machine,
  block: AnyBlockContext,
  transaction: CheckedTransaction,
): boolean {
  const { state } = machine;
  const { sender, nonce, gasLimit, maxFeePerGas } = transaction;
  const payer = state.account(sender) ?? EMPTY_ACCOUNT;
  return (
    gasLimit <= block.gasLimit &&
    machine.admitsGas(gasLimit) &&
    maxFeePerGas >= block.baseFeePerGas &&
    (payer.codeHash === EMPTY_CODE_HASH || delegateOf(state.code(sender)) !== undefined) &&
    payer.nonce === nonce &&
    payer.balance >= maxCostOf(transaction)
  );
}

/** The commonest transaction needs no EVM at all. Undefined, with nothing changed, for any other. */
export function runPayment(
  machine: Machine,
  block: AnyBlockContext,
  transaction: CheckedTransaction,
): Receipt | undefined {
  const { state } = machine;
  const { type, sender, to, value } = transaction;
  if (type === 4 || to === undefined || to === block.coinbase || machine.precompileAt(to)) return;
  const payee = state.account(to) ?? EMPTY_ACCOUNT;
  if (payee.codeHash !== EMPTY_CODE_HASH || payee.balance + value > MAX_BALANCE) return;
  const gasUsed = atLeastFloor(machine, transaction, intrinsicGas(transaction));
  const price = effectiveGasPrice(transaction, block.baseFeePerGas);
  charge(state, sender, value + gasUsed * price);
  pay(state, to, value);
  pay(state, block.coinbase, gasUsed * (price - block.baseFeePerGas));
  return { succeeded: true, gasUsed: Number(gasUsed), logs: [] };
}

/** The sender must be able to pay. After a throw, the caller must revert the state. */
export async function runTransaction(
  machine: Machine,
  block: AnyBlockContext,
  transaction: CheckedTransaction,
  observer?: Observer,
): Promise<Executed> {
  const { state } = machine;
  const { sender, gasLimit } = transaction;
  const gasPrice = effectiveGasPrice(transaction, block.baseFeePerGas);
  const execution = new Execution(machine, { block, origin: sender, gasPrice, observer });
  const { substate } = execution;
  charge(state, sender, gasLimit * gasPrice);
  const authorityRefund = authorize(execution, transaction);
  const result = await runFirstFrame(execution, transaction);

  const gasSpent = gasLimit - BigInt(result.gasLeft);
  const [earned, cap] = [authorityRefund + BigInt(substate.refund), gasSpent / MAX_REFUND_QUOTIENT];
  const gasUsed = atLeastFloor(machine, transaction, gasSpent - (earned < cap ? earned : cap));
  pay(state, sender, (gasLimit - gasUsed) * gasPrice);
  // A simulated call may be free.
  const tip = gasPrice > block.baseFeePerGas ? gasPrice - block.baseFeePerGas : 0n;
  pay(state, block.coinbase, gasUsed * tip);
  substate.finish();
  // The spread comes last, where V8 makes it several times cheaper.
  return { gasUsed, gasSpent, logs: substate.logs, ...result };
}

function runFirstFrame(execution: Execution, transaction: CheckedTransaction): Promise<Result> {
  const { substate, context } = execution;
  const { sender, to, nonce, value, data, gasLimit, accessList } = transaction;
  const target = to ?? createdAddress(sender, nonce);
  const delegate = to && delegateOf(execution.codeOf(to));
  for (const address of [sender, context.block.coinbase, target, delegate]) {
    if (address) substate.keepWarm(address);
  }
  for (const { address, storageKeys } of accessList) {
    substate.keepWarm(address);
    for (const key of storageKeys) substate.keepWarm(address, key);
  }
  const gas = gasLimit - intrinsicGas(transaction);
  return execution.run({ address: target, isCreation: !to, value, input: data, gas });
}

/** EIP-7702. Gives the gas to refund. */
function authorize(execution: Execution, transaction: CheckedTransaction): bigint {
  const { state, substate } = execution;
  let refund = 0n;
  for (const { address, nonce, delegate } of authoritiesOf(transaction)) {
    if (nonce >= MAX_NONCE) continue;
    substate.keepWarm(address);
    const [account, code] = [state.account(address), execution.codeOf(address)];
    if ((code.length > 0 && !delegateOf(code)) || (account?.nonce ?? 0n) !== nonce) continue;
    if (account) refund += AUTHORITY_REFUND;
    state.setFunds(address, nonce + 1n, account?.balance ?? 0n);
    state.setCode(address, delegate === ZERO_ADDRESS ? NO_BYTES : delegationTo(delegate));
  }
  return refund;
}

/** An account that is touched and left empty ceases to exist (EIP-161). */
export function pay(state: Overlay, address: Address, amount: bigint): void {
  const { nonce, balance, codeHash } = state.account(address) ?? EMPTY_ACCOUNT;
  const total = balance + amount;
  if (total === 0n && nonce === 0n && codeHash === EMPTY_CODE_HASH) state.delete(address);
  else if (amount > 0n) state.setFunds(address, nonce, total);
}

/** Also uses up the sender's nonce. */
function charge(state: Overlay, sender: Address, amount: bigint): void {
  const { nonce, balance } = state.account(sender) ?? EMPTY_ACCOUNT;
  state.setFunds(sender, nonce + 1n, balance - amount);
}

/** EIP-7623. Some of Ethereum's state tests are from before it. */
function atLeastFloor({ fork }: Machine, { data }: CheckedTransaction, gas: bigint): bigint {
  const floor = data.length > 0 && fork.isActivatedEIP(7623) ? floorDataGas(data) : 0n;
  return gas > floor ? gas : floor;
}
