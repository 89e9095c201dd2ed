import type { Backend } from './chain/backend.js';
import { accountMethods } from './methods/accounts.js';
import { blockMethods } from './methods/blocks.js';
import { callMethods } from './methods/calls.js';
import { clientMethods } from './methods/client.js';
import { configMethods } from './methods/config.js';
import type { Context } from './methods/context.js';
import { dexonMethods } from './methods/dexon.js';
import { feeMethods } from './methods/fees.js';
import { filterMethods } from './methods/filters.js';
import { historyMethods } from './methods/history.js';
import { otterscanMethods } from './methods/otterscan.js';
import { rawMethods } from './methods/raw.js';
import { stateMethods } from './methods/state.js';
import { Submitter } from './methods/submitter.js';
import { subscriptionMethods } from './methods/subscriptions.js';
import { traceMethods } from './methods/traces.js';
import { transactionMethods } from './methods/transactions.js';
import { txpoolMethods } from './methods/txpool.js';
import { Watches } from './methods/watches.js';
import { observed, type CallObserver, type Methods } from './protocol/method.js';
import { QueryRunner } from './query/runner.js';
import { Pacer } from './scheduling/pacer.js';
import { Scanner } from './scheduling/scanner.js';
import { Dispatcher } from './transport/dispatcher.js';
import { listen, type Listener, type ListenOptions } from './transport/listen.js';

export interface RpcOptions extends ListenOptions {
  /** The highest tip that a client's transaction may pay in all. 0 is no limit. */
  readonly maxTipDxn: number;
  readonly onCall?: CallObserver;
}

export interface RpcServer extends Listener {
  readonly methods: readonly string[];
}

/** Close the server before the backend's store. */
export async function startRpcServer(backend: Backend, options: RpcOptions): Promise<RpcServer> {
  const { onFault, onCall, isDevelopment } = options;
  const pacer = new Pacer();
  const scanner = new Scanner(pacer);
  const queries = new QueryRunner(backend.store.db.dir);
  const submitter = new Submitter(backend, options.maxTipDxn);
  const context = { backend, pacer, scanner, queries, submitter, onFault };
  const methods = { ...allMethods(context), ...(isDevelopment && accountMethods(context)) };
  const dispatcher = new Dispatcher(
    onCall ? observed(methods, onCall) : methods,
    pacer,
    onFault,
    (requests) => submitter.expect(requests),
  );
  const listener = await listen(dispatcher, options);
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
    ...configMethods(context),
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
