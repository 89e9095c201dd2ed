/** A payment between two accounts without code, which needs no EVM. `runTx` is its plain twin. */
import type { Address } from '../encoding/hex.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH } from '../storage/account.js';
import type { Receipt } from '../storage/receipt.js';
import { effectiveGasPrice, maxCostOf } from '../transaction/transaction.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import type { AnyBlockContext } from './evm/machine.js';
import type { Overlay } from './state/overlay.js';

const GAS = 21_000n;
const RECEIPT: Receipt = { succeeded: true, gasUsed: Number(GAS), logs: [] };
/** Every precompile's address starts so. */
const LOW_ADDRESS = `0x${'0'.repeat(36)}`;
const MAX_BALANCE = 2n ** 256n - 1n;

/** Undefined, with nothing changed, unless the transaction is such a payment and is valid. */
export function tryTransfer(
  state: Overlay,
  block: AnyBlockContext,
  transaction: CheckedTransaction,
): Receipt | undefined {
  const { sender, to, value, nonce, gasLimit, maxFeePerGas } = transaction;
  if (to === undefined || transaction.data.length > 0 || to.startsWith(LOW_ADDRESS)) return;
  if (transaction.type === 4 || transaction.accessList.length > 0 || to === block.coinbase) return;
  if (gasLimit < GAS || gasLimit > block.gasLimit) return;
  if (maxFeePerGas < block.baseFeePerGas || maxFeePerGas < transaction.maxPriorityFeePerGas) return;
  const payer = state.account(sender) ?? EMPTY_ACCOUNT;
  const payee = state.account(to) ?? EMPTY_ACCOUNT;
  if (payer.codeHash !== EMPTY_CODE_HASH || payee.codeHash !== EMPTY_CODE_HASH) return;
  if (payer.nonce !== nonce || payer.balance < maxCostOf(transaction)) return;
  if (payee.balance + value > MAX_BALANCE) return;

  const price = effectiveGasPrice(transaction, block.baseFeePerGas);
  state.setFunds(sender, nonce + 1n, payer.balance - value - GAS * price);
  pay(state, to, value);
  pay(state, block.coinbase, GAS * (price - block.baseFeePerGas));
  return RECEIPT;
}

/** An account that is touched and left empty ceases to exist (EIP-161). */
export function pay(state: Overlay, address: Address, amount: bigint): void {
  const { nonce, balance, codeHash } = state.account(address) ?? EMPTY_ACCOUNT;
  const total = balance + amount;
  if (total === 0n && nonce === 0n && codeHash === EMPTY_CODE_HASH) state.delete(address);
  else if (amount > 0n) state.setFunds(address, nonce, total);
}
