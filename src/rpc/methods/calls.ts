/** The methods that run a client's call. The query worker does the work. */
import { suggestFees } from '../chain/fees.js';
import { requireHeader } from '../chain/find-block.js';
import { formatUnsigned } from '../format/transaction.js';
import { blockOrLatest as block } from '../params/block-id.js';
import { call as transaction, type Call } from '../params/call.js';
import { overrideFields } from '../params/overrides.js';
import { simulation } from '../params/simulation.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import type { Context } from './context.js';

export function callMethods({ backend: { store, pool }, queries }: Context): Methods {
  const runAs = (type: 'call' | 'estimate' | 'accessList'): Method =>
    method({ transaction, block, ...overrideFields }, ({ transaction, block, ...overrides }) => {
      const { number } = requireHeader(store, block);
      return queries.run({ type, number, call: transaction, ...overrides });
    });

  async function fill(call: Call): Promise<object> {
    const head = store.head();
    const nonce = call.nonce ?? pool.pendingNonce(call.from);
    const { price, tip } = suggestFees(head);
    const maxFeePerGas = call.maxFeePerGas ?? price - tip + (call.maxPriorityFeePerGas ?? tip);
    const maxPriorityFeePerGas =
      call.maxPriorityFeePerGas ?? (call.type < 2 || maxFeePerGas < tip ? maxFeePerGas : tip);
    const priced = { ...call, nonce, maxFeePerGas, maxPriorityFeePerGas };
    const gasLimit = call.gas ?? (await estimate(priced, head.number));
    return { tx: formatUnsigned({ ...priced, gasLimit, chainId: BigInt(store.chainId) }) };
  }

  async function estimate(call: Call, number: number): Promise<bigint> {
    const { text } = await queries.run({ type: 'estimate', number, call });
    return BigInt(JSON.parse(text) as string);
  }

  return {
    eth_call: runAs('call'),
    eth_estimateGas: runAs('estimate'),
    eth_createAccessList: runAs('accessList'),
    eth_fillTransaction: method({ transaction }, ({ transaction }) => fill(transaction)),
    eth_simulateV1: method({ simulation, block }, ({ simulation, block }) =>
      queries.run({ type: 'simulate', number: requireHeader(store, block).number, simulation }),
    ),
  };
}
