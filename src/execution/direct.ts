/**
 * The two commonest transactions, a payment and a call to a contract, without the general machinery
 * of `runTx`. That is their plain twin, and takes whatever is unusual or invalid.
 */
import type { Block } from '@ethereumjs/block';
import type { ExecResult } from '@ethereumjs/evm';
import { toHex, type Address } from '../encoding/hex.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH } from '../storage/account.js';
import type { Log, Receipt } from '../storage/receipt.js';
import { floorDataGas, intrinsicGas } from '../transaction/gas.js';
import { effectiveGasPrice, maxCostOf } from '../transaction/transaction.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { MAX_BALANCE } from './evm/fast-evm.js';
import type { AnyBlockContext, Machine } from './evm/machine.js';
import type { Overlay } from './state/overlay.js';

type Addressed = CheckedTransaction & { readonly to: Address };

/** Every precompile's address starts so. */
const LOW_ADDRESS = `0x${'0'.repeat(37)}`;
const MAX_REFUND_QUOTIENT = 5n;

/** Whether the transaction is valid, and is one of the two. */
export function isDirect(
  state: Overlay,
  block: AnyBlockContext,
  transaction: CheckedTransaction,
): transaction is Addressed {
  const { type, sender, to, value, nonce, gasLimit, maxFeePerGas } = transaction;
  if (type === 4 || to === undefined || to.startsWith(LOW_ADDRESS)) return false;
  const payer = state.account(sender) ?? EMPTY_ACCOUNT;
  const payee = state.account(to) ?? EMPTY_ACCOUNT;
  return (
    to !== block.coinbase &&
    gasLimit <= block.gasLimit &&
    maxFeePerGas >= block.baseFeePerGas &&
    payer.codeHash === EMPTY_CODE_HASH &&
    payer.nonce === nonce &&
    payer.balance >= maxCostOf(transaction) &&
    payee.balance + value <= MAX_BALANCE
  );
}

export function runPayment(
  machine: Machine,
  block: AnyBlockContext,
  transaction: Addressed,
): Receipt {
  const { state } = machine;
  const { sender, to, value } = transaction;
  const gasUsed = atLeastFloor(machine, transaction, intrinsicGas(transaction));
  const price = effectiveGasPrice(transaction, block.baseFeePerGas);
  charge(state, sender, value + gasUsed * price);
  pay(state, to, value);
  pay(state, block.coinbase, gasUsed * (price - block.baseFeePerGas));
  return { succeeded: true, gasUsed: Number(gasUsed), logs: [] };
}

export async function runCall(
  machine: Machine,
  block: AnyBlockContext,
  vmBlock: Block,
  transaction: Addressed,
): Promise<Receipt> {
  const { state, evm } = machine;
  const { sender, gasLimit } = transaction;
  const price = effectiveGasPrice(transaction, block.baseFeePerGas);
  charge(state, sender, gasLimit * price);
  const owed = intrinsicGas(transaction);
  const result = await evm.runOuterCall(vmBlock, transaction, gasLimit - owed, price);

  const spent = owed + result.executionGasUsed;
  const earned = result.exceptionError ? 0n : (result.gasRefund ?? 0n);
  const refund = earned < spent / MAX_REFUND_QUOTIENT ? earned : spent / MAX_REFUND_QUOTIENT;
  const gasUsed = atLeastFloor(machine, transaction, spent - refund);
  pay(state, sender, (gasLimit - gasUsed) * price);
  pay(state, block.coinbase, gasUsed * (price - block.baseFeePerGas));
  // EIP-6780: only a contract that is as old as this transaction can destroy itself.
  for (const address of result.selfdestruct?.keys() ?? []) {
    if (result.createdAddresses?.has(address)) state.delete(address);
  }
  await evm.endTransaction();
  return receiptOf(result, gasUsed);
}

export function receiptOf(result: ExecResult, gasUsed: bigint): Receipt {
  const logs = (result.logs ?? []).map(([address, topics, data]): Log => ({
    address: toHex(address),
    topics: topics.map(toHex),
    data,
  }));
  return { succeeded: !result.exceptionError, gasUsed: Number(gasUsed), logs };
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

/** EIP-7623. Ethereum's state tests are from before it. */
function atLeastFloor({ fork }: Machine, { data }: CheckedTransaction, gas: bigint): bigint {
  const floor = data.length > 0 && fork.isActivatedEIP(7623) ? floorDataGas(data) : 0n;
  return gas > floor ? gas : floor;
}
