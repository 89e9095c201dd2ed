/** The methods that run a client's call. The query worker does the work. */
import { requireHeader } from '../chain/find-block.js';
import { formatUnsigned } from '../format/transaction.js';
import { blockOrLatest as block } from '../params/block-id.js';
import { call as transaction } from '../params/call.js';
import { overrideFields } from '../params/overrides.js';
import { simulation } from '../params/simulation.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import type { Context } from './context.js';
import { fill } from './fill.js';

export function callMethods(context: Context): Methods {
  const { backend, queries } = context;
  const { store } = backend;
  const runAs = (type: 'call' | 'estimate' | 'accessList'): Method =>
    method({ transaction, block, ...overrideFields }, ({ transaction, block, ...overrides }) => {
      const { number } = requireHeader(store, block);
      return queries.run({ type, number, call: transaction, ...overrides });
    });

  return {
    eth_call: runAs('call'),
    eth_estimateGas: runAs('estimate'),
    eth_createAccessList: runAs('accessList'),
    eth_fillTransaction: method({ transaction }, async ({ transaction }) => ({
      tx: formatUnsigned(await fill(context, transaction)),
    })),
    eth_simulateV1: method({ simulation, block }, ({ simulation, block }) =>
      queries.run({ type: 'simulate', number: requireHeader(store, block).number, simulation }),
    ),
  };
}
