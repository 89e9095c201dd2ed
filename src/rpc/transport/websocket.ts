import { IncomingMessage, type Server } from 'node:http';
import { WebSocketServer, type WebSocket } from 'ws';
import { MAX_CONNECTIONS, MAX_HELD_BYTES, MAX_REQUEST_BYTES } from '../protocol/limits.js';
import { MAX_UNREAD_BYTES, PING_INTERVAL_MS } from '../protocol/limits.js';
import type { Socket } from '../protocol/method.js';
import { hostRefusal, originRefusal, type AccessOptions } from './access.js';
import type { Dispatcher } from './dispatcher.js';

const FORBIDDEN = 'HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Type: text/plain\r\n\r\n';

/**
 * Node hands every request that offers an upgrade to the `upgrade` listener. Java's HTTP client and
 * `curl --http2` offer HTTP/2 with a plain POST, which must be served as it is.
 */
export class WebSocketAwareRequest extends IncomingMessage {
  declare private offersUpgrade: boolean | null;

  get upgrade(): boolean {
    return this.offersUpgrade === true && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offers: boolean | null) {
    this.offersUpgrade = offers;
  }
}

/** Serves WebSocket upgrades on the HTTP server's port. Returns a function that drops them all. */
export function acceptWebSockets(
  server: Server,
  dispatcher: Dispatcher,
  options: AccessOptions,
): () => void {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES });
  const unread = { bytes: 0 };
  server.on('upgrade', (request, stream, head) => {
    const refusal = hostRefusal(request, options) ?? originRefusal(request, options);
    if (refusal === undefined) {
      sockets.handleUpgrade(request, stream, head, (client) => serve(client, dispatcher, unread));
    } else {
      stream.on('error', () => stream.destroy());
      stream.end(`${FORBIDDEN}${refusal}\n`, () => stream.destroy());
    }
  });
  return () => {
    for (const client of sockets.clients) client.terminate();
    sockets.close();
  };
}

/** `unread` is shared by all clients. Once it is large, each may leave only its share unread. */
function serve(client: WebSocket, dispatcher: Dispatcher, unread: { bytes: number }): void {
  const write = (text: string, onWritten?: () => void): void => {
    const { length } = text;
    const most =
      unread.bytes > MAX_HELD_BYTES ? MAX_HELD_BYTES / MAX_CONNECTIONS : MAX_UNREAD_BYTES;
    if (client.bufferedAmount > most) client.terminate();
    if (client.readyState !== client.OPEN) return onWritten?.();
    unread.bytes += length;
    client.send(text, () => {
      unread.bytes -= length;
      onWritten?.();
    });
  };
  const reply = (text: string): Promise<void> =>
    new Promise((resolve) => (text === '' ? resolve() : write(text, resolve)));
  const socket: Socket = {
    send: write,
    onClose(listener) {
      if (client.readyState === client.CLOSED) queueMicrotask(listener);
      else client.once('close', listener);
    },
  };
  client.on('message', (message: Buffer) => {
    void dispatcher.serve(message.toString(), socket, reply);
  });
  // After a protocol error `ws` closes the connection itself, with the code that says why.
  client.on('error', () => undefined);
  dropWhenSilent(client);
}

function dropWhenSilent(client: WebSocket): void {
  let answered = true;
  const timer = setInterval(() => {
    if (answered) client.ping();
    else client.terminate();
    answered = false;
  }, PING_INTERVAL_MS);
  client.on('pong', () => (answered = true));
  client.once('close', () => clearInterval(timer));
}
