/** Stands between the tools and a node, over HTTP and WebSocket, and checks every answer. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import { faultOf } from './schemas.js';

const INTERNAL_ERROR = -32603;

export async function startCheckingProxy(nodeUrl: string) {
  const faults: string[] = [];
  /** The methods of which a result was validated. */
  const validated = new Set<string>();

  function check({ method, params = [] }, { result, error }) {
    if (error?.code === INTERNAL_ERROR) faults.push(`${method}: ${error.message}`);
    const fault = error ? undefined : faultOf(method, params, result);
    if (fault) faults.push(`${method}: ${fault}`);
    if (fault === '') validated.add(method);
  }

  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const headers = { 'content-type': request.headers['content-type']! };
    const answer = await fetch(nodeUrl, { method: 'POST', headers, body }).catch(() => undefined);
    if (!answer) return response.destroy();
    const text = await answer.text();
    const answers = [JSON.parse(text)].flat();
    [JSON.parse(body)].flat().forEach((call, index) => check(call, answers[index]));
    response.writeHead(answer.status, { 'content-type': 'application/json' }).end(text);
  });
  server.keepAliveTimeout = 0;

  const sockets = new WebSocketServer({ server }).on('connection', (client) => {
    const node = new WebSocket(nodeUrl.replace('http', 'ws'));
    const opened = once(node, 'open');
    const calls = new Map();
    client.on('message', async (text) => {
      const call = JSON.parse(String(text));
      calls.set(call.id, call);
      await opened;
      node.send(String(text));
    });
    node.on('message', (text) => {
      const message = JSON.parse(String(text));
      const log = message.params?.result.topics && message.params.result;
      if (log) check({ method: 'eth_getLogs' }, { result: [log], error: undefined });
      if ('id' in message) check(calls.get(message.id), message);
      client.send(String(text));
    });
    client.on('close', () => opened.then(() => node.close()));
  });

  await once(server.listen(0, '127.0.0.1'), 'listening');
  function close() {
    for (const client of sockets.clients) client.terminate();
    server.close().closeAllConnections();
  }
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, faults, validated, close };
}
