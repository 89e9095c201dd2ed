import type { Backend } from './chain/backend.js';
import { blockMethods } from './methods/blocks.js';
import { callMethods } from './methods/calls.js';
import { clientMethods } from './methods/client.js';
import type { Context } from './methods/context.js';
import { dexonMethods } from './methods/dexon.js';
import { feeMethods } from './methods/fees.js';
import { filterMethods } from './methods/filters.js';
import { historyMethods } from './methods/history.js';
import { otterscanMethods } from './methods/otterscan.js';
import { rawMethods } from './methods/raw.js';
import { stateMethods } from './methods/state.js';
import { subscriptionMethods } from './methods/subscriptions.js';
import { traceMethods } from './methods/traces.js';
import { transactionMethods } from './methods/transactions.js';
import { txpoolMethods } from './methods/txpool.js';
import { Watches } from './methods/watches.js';
import type { Methods } from './protocol/method.js';
import { QueryRunner } from './query/runner.js';
import { Pacer } from './scheduling/pacer.js';
import { Scanner } from './scheduling/scanner.js';
import { Dispatcher } from './transport/dispatcher.js';
import { listen, type Listener, type ListenOptions } from './transport/listen.js';

export type RpcOptions = ListenOptions;

export interface RpcServer extends Listener {
  readonly methods: readonly string[];
}

/** Close the server before the backend's store. */
export async function startRpcServer(backend: Backend, options: RpcOptions): Promise<RpcServer> {
  const { onFault } = options;
  const pacer = new Pacer();
  const scanner = new Scanner(pacer);
  const queries = new QueryRunner(backend.store.db.dir);
  const methods = allMethods({ backend, pacer, scanner, queries, onFault });
  const listener = await listen(new Dispatcher(methods, pacer, onFault), options);
  return {
    url: listener.url,
    methods: Object.keys(methods),
    async close() {
      pacer.close();
      await Promise.all([listener.close(), scanner.close(), queries.close()]);
    },
  };
}

function allMethods(context: Context): Methods {
  const watches = new Watches(context.backend);
  return {
    ...clientMethods(context),
    ...blockMethods(context),
    ...transactionMethods(context),
    ...stateMethods(context),
    ...callMethods(context),
    ...feeMethods(context),
    ...filterMethods(context, watches),
    ...subscriptionMethods(context, watches),
    ...txpoolMethods(context),
    ...traceMethods(context),
    ...rawMethods(context),
    ...dexonMethods(context),
    ...historyMethods(context),
    ...otterscanMethods(context),
  };
}
