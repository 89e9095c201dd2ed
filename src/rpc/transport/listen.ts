import { once } from 'node:events';
import { createServer } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { UserError } from '../../util/user-error.js';
import { IDLE_TIMEOUT_MS, MAX_CONNECTIONS, REQUEST_TIMEOUT_MS } from '../protocol/limits.js';
import type { Dispatcher } from './dispatcher.js';
import { createHttpApp, type HttpOptions } from './http.js';
import { acceptWebSockets, WebSocketAwareRequest } from './websocket.js';

export interface ListenOptions extends HttpOptions {
  /** The address to listen on. Loopback by default. */
  readonly host?: string;
  /** 0 takes a free one. */
  readonly port: number;
}

export interface Listener {
  /** For HTTP. With `ws:` in place of `http:`, for WebSocket. */
  readonly url: string;
  close(): Promise<void>;
}

export async function listen(dispatcher: Dispatcher, options: ListenOptions): Promise<Listener> {
  const { host = '127.0.0.1', port } = options;
  const server = createServer(
    {
      IncomingMessage: WebSocketAwareRequest,
      requestTimeout: REQUEST_TIMEOUT_MS,
      keepAliveTimeout: IDLE_TIMEOUT_MS,
    },
    createHttpApp(dispatcher, options),
  );
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;
  const dropWebSockets = acceptWebSockets(server, dispatcher, options);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw explain(error as NodeJS.ErrnoException, host, port);
  }
  server.on('error', options.onFault);
  return {
    url: urlOf(server.address() as AddressInfo),
    async close() {
      const closed = once(server.close(), 'close');
      dropWebSockets();
      server.closeAllConnections();
      await closed;
    },
  };
}

function urlOf({ address, port }: AddressInfo): string {
  if (address === '0.0.0.0' || address === '::') return `http://127.0.0.1:${port}`;
  return `http://${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

function explain(cause: NodeJS.ErrnoException, host: string, port: number): UserError {
  const messages: Partial<Record<string, string>> = {
    EADDRINUSE: `RPC port ${port} is in use: stop the program that holds it, or choose another port`,
    EACCES: `RPC port ${port} is not open to this user: choose a port above 1023`,
  };
  const fallback = `cannot serve RPC on ${host} (${cause.code ?? cause.message}): choose an address of this machine`;
  return new UserError(messages[cause.code ?? ''] ?? fallback, { cause });
}
