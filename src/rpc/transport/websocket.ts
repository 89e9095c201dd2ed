import type { Server } from 'node:http';
import { WebSocketServer, type WebSocket } from 'ws';
import { MAX_REQUEST_BYTES, MAX_UNREAD_BYTES, PING_INTERVAL_MS } from '../limits.js';
import type { Socket } from '../method.js';
import { isHostAllowed, isSocketOriginAllowed, type AccessOptions } from './access.js';
import type { Dispatcher } from './dispatcher.js';

/** Serves WebSocket upgrades on the HTTP server's port. Returns a function that drops them all. */
export function acceptWebSockets(
  server: Server,
  dispatcher: Dispatcher,
  options: AccessOptions,
): () => void {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES });
  server.on('upgrade', (request, stream, head) => {
    if (isHostAllowed(request, options) && isSocketOriginAllowed(request, options)) {
      sockets.handleUpgrade(request, stream, head, (client) => serve(client, dispatcher));
    } else {
      stream.on('error', () => stream.destroy());
      stream.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => stream.destroy());
    }
  });
  return () => {
    for (const client of sockets.clients) client.terminate();
    sockets.close();
  };
}

function serve(client: WebSocket, dispatcher: Dispatcher): void {
  const write = (text: string, onWritten?: () => void): void => {
    if (client.bufferedAmount > MAX_UNREAD_BYTES) client.terminate();
    client.send(text, onWritten);
  };
  const reply = (text: string): Promise<void> =>
    new Promise((resolve) => (text === '' ? resolve() : write(text, () => resolve())));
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
