import { logQuery } from '../params/log-query.js';
import { asRpcError, CODE, limitExceeded, RpcError } from '../protocol/errors.js';
import {
  MAX_FILTER_TERMS,
  MAX_SOCKET_SUBSCRIPTIONS,
  MAX_SUBSCRIPTIONS,
} from '../protocol/limits.js';
import { method, type Methods, type Socket } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';
import { randomId } from './random-id.js';
import type { Watch, Watches } from './watches.js';

const kind = p.oneOf('newHeads', 'logs', 'newPendingTransactions', 'transactionReceipts');

const noOptions = p.unsupported('newHeads takes no options');

const receiptQuery = p.options({
  transactionHashes: p.withDefault(p.list(p.hash, MAX_FILTER_TERMS), []),
});

export function subscriptionMethods(context: Context, watches: Watches): Methods {
  const subscriptions = new Subscriptions(context);

  function watchOf(name: ReturnType<typeof kind>, options: unknown): Watch {
    switch (name) {
      case 'newHeads':
        noOptions(options, 'options');
        return watches.headers(true);
      case 'logs':
        return watches.logs(logQuery(options ?? {}, 'filter'));
      case 'newPendingTransactions':
        return watches.admissions(p.boolean(options ?? false, 'hydrated'));
      case 'transactionReceipts':
        return watches.receipts(receiptQuery(options, 'filter').transactionHashes);
    }
  }

  return {
    eth_subscribe: method({ kind, options: p.anything }, ({ kind, options }, socket) =>
      subscriptions.add(requireSocket(socket), watchOf(kind, options)),
    ),
    eth_unsubscribe: method({ id: p.text }, ({ id }, socket) =>
      subscriptions.remove(requireSocket(socket), id),
    ),
  };
}

function requireSocket(socket: Socket | undefined): Socket {
  if (socket) return socket;
  throw new RpcError(CODE.methodNotFound, 'notifications not supported: connect by WebSocket');
}

class Subscriptions {
  readonly #bySocket = new Map<Socket, Map<string, Watch>>();
  #count = 0;
  #isSending = false;
  #hasNews = false;

  constructor(private readonly context: Context) {
    context.backend.onBlock(this.#wake);
    context.backend.pool.on('admitted', this.#wake);
  }

  add(socket: Socket, watch: Watch): string {
    const own = this.#bySocket.get(socket) ?? this.#open(socket);
    if (own.size >= MAX_SOCKET_SUBSCRIPTIONS || this.#count >= MAX_SUBSCRIPTIONS) {
      throw limitExceeded('too many subscriptions');
    }
    const id = randomId();
    own.set(id, watch);
    this.#count++;
    return id;
  }

  remove(socket: Socket, id: string): boolean {
    const existed = this.#bySocket.get(socket)?.delete(id) ?? false;
    if (existed) this.#count--;
    return existed;
  }

  #open(socket: Socket): Map<string, Watch> {
    const own = new Map<string, Watch>();
    this.#bySocket.set(socket, own);
    socket.onClose(() => {
      this.#count -= own.size;
      own.clear();
      this.#bySocket.delete(socket);
    });
    return own;
  }

  readonly #wake = (): void => {
    this.#hasNews = true;
    if (this.#isSending || this.#count === 0) return;
    this.#isSending = true;
    setImmediate(() => void this.#sendAll());
  };

  /** One step of each subscription in turn, so that a busy one does not hold up the rest. */
  async #sendAll(): Promise<void> {
    try {
      while (this.#hasNews) {
        this.#hasNews = false;
        for (const [socket, own] of this.#bySocket) {
          for (const id of own.keys()) await this.context.pacer.run(() => this.#step(socket, id));
        }
      }
    } catch (error) {
      if (!asRpcError(error)) this.context.onFault(error);
    } finally {
      this.#isSending = false;
    }
  }

  #step(socket: Socket, id: string): void {
    const items = this.#bySocket.get(socket)?.get(id)?.();
    if (!items) return;
    this.#hasNews = true;
    for (const item of items) {
      const params = `{"subscription":"${id}","result":${item}}`;
      socket.send(`{"jsonrpc":"2.0","method":"eth_subscription","params":${params}}`);
    }
  }
}
