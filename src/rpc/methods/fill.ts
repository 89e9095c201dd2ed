import { suggestFees } from '../chain/fees.js';
import { checkChainId, type Call } from '../params/call.js';
import type { FilledTransaction } from '../wallet/sign-transaction.js';
import type { Context } from './context.js';

/** Gives a transaction the nonce, fees, gas and chain id that its sender left out. */
export async function fill({ backend, queries }: Context, call: Call): Promise<FilledTransaction> {
  const { store, pool } = backend;
  const chainId = BigInt(store.chainId);
  checkChainId(call, chainId);
  const head = store.head();
  const nonce = call.nonce ?? pool.pendingNonce(call.from);
  const { price, tip } = suggestFees(head);
  const maxFeePerGas = call.maxFeePerGas ?? price - tip + (call.maxPriorityFeePerGas ?? tip);
  const maxPriorityFeePerGas =
    call.maxPriorityFeePerGas ?? (call.type < 2 || maxFeePerGas < tip ? maxFeePerGas : tip);
  const priced = { ...call, chainId, nonce, maxFeePerGas, maxPriorityFeePerGas };
  if (call.gas !== undefined) return { ...priced, gasLimit: call.gas };
  const { text } = await queries.run({ type: 'estimate', number: head.number, call: priced });
  return { ...priced, gasLimit: BigInt(JSON.parse(text) as string) };
}
