import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { WebSocket } from 'ws';
import * as limits from '../../src/rpc/protocol/limits.js';
import { method } from '../../src/rpc/protocol/method.js';
import * as p from '../../src/rpc/protocol/parser.js';
import { Pacer } from '../../src/rpc/scheduling/pacer.js';
import { Dispatcher } from '../../src/rpc/transport/dispatcher.js';
import { listen } from '../../src/rpc/transport/listen.js';
import { UserError } from '../../src/util/user-error.js';

const call = (name, params?, id: unknown = 1) => ({ jsonrpc: '2.0', id, method: name, params });

describe('the RPC transport', () => {
  let server, faults, started, gate, sockets;

  const methods = {
    echo: method({ value: p.anything }, ({ value }) => value),
    balance: method({ account: p.address }, () => '0x0'),
    large: method({ bytes: p.count }, ({ bytes }) => 'x'.repeat(bytes)),
    gated: method({ index: p.count }, ({ index }) => (started.push(index), gate)),
    spin: method({}, () => {
      for (const end = performance.now() + limits.TIME_SLICE_MS; performance.now() <= end;);
      started.push('spin');
      setImmediate(() => started.push('other work'));
    }),
    socket: (_params, socket) => sockets.push(socket),
    refuse: () => Promise.reject(new UserError('no')),
    crash: () => assert.fail('a secret'),
  };

  async function start(options = {}) {
    const onFault = (error) => faults.push(error);
    const dispatcher = new Dispatcher(methods, new Pacer(), onFault);
    return listen(dispatcher, { port: 0, onFault, ...options });
  }

  async function restart(options) {
    await server.close();
    server = await start(options);
  }

  /** Not `fetch`, which would not send a Host header of our choosing. */
  async function post(body, headers = {}, verb = 'POST', path = '/') {
    const request = httpRequest(server.url + path, {
      method: verb,
      headers: { 'content-type': 'application/json', ...headers },
    });
    request.end(typeof body === 'object' ? JSON.stringify(body) : body);
    const [response] = await once(request, 'response');
    const text = Buffer.concat(await response.toArray()).toString();
    const json = () => JSON.parse(text);
    return { status: response.statusCode, headers: response.headers, text, json };
  }

  const ask = async (body) => (await post(body)).json();

  async function connect(options = {}) {
    const client = new WebSocket(server.url.replace('http', 'ws'), options);
    await once(client, 'open');
    return client;
  }

  async function until(condition) {
    while (!condition()) await sleep(1);
  }

  beforeEach(async () => {
    [faults, started, sockets] = [[], [], []];
    server = await start();
  });
  afterEach(() => server.close());

  it('listens on loopback unless told otherwise', () => {
    assert.match(server.url, /^http:\/\/127\.0\.0\.1:\d+$/);
  });

  it('returns each id as it was sent', async () => {
    for (const id of ['0', '"0"', '"a\\"b"', 'null', '9007199254740991', '9999999999999999']) {
      const { text } = await post(`{"jsonrpc":"2.0","id":${id},"method":"echo"}`);
      assert.equal(text, `{"jsonrpc":"2.0","id":${id},"result":null}`);
    }
  });

  it('answers a batch in order, bad calls included and notifications left out', async () => {
    const notification = { jsonrpc: '2.0', method: 'echo' };
    const answers = await ask([call('echo', ['a']), notification, 7, call('toString', [], 2)]);
    assert.deepEqual(
      answers.map(({ id, result, error }) => [id, result ?? error.code]),
      [
        [1, 'a'],
        [null, -32600],
        [2, -32601],
      ],
    );
    assert.equal(answers[2].error.message, 'the method toString does not exist');
    assert.equal((await post([notification])).text, '');
  });

  it('gives each kind of bad request its code', async () => {
    const codeOf = async (body) => (await ask(body)).error.code;
    assert.equal(await codeOf('{"jsonrpc"'), -32700);
    assert.equal(await codeOf([]), -32600);
    assert.equal(await codeOf({ id: 1, method: 'echo' }), -32600);
    assert.equal(await codeOf(call('echo', [], {})), -32600);
    assert.equal(await codeOf(call('echo', { value: 1 })), -32602);
    assert.equal(await codeOf(call('echo', [1, 2])), -32602);
    assert.deepEqual((await ask(call('refuse'))).error, { code: -32000, message: 'no' });
    assert.deepEqual((await ask(call('balance'))).error, {
      code: -32602,
      message: 'invalid argument account: missing; expected an address: 0x and 40 hex digits',
    });
    assert.deepEqual(faults, []);
  });

  it('reports its own faults to the log and not to the client', async () => {
    const { error } = await ask(call('crash'));
    assert.equal(error.code, -32603);
    assert.doesNotMatch(error.message, /secret/);
    assert.equal(faults[0].message, 'a secret');
  });

  it('starts the calls of a batch in order, without waiting for any to end', async () => {
    let open;
    gate = new Promise((resolve) => (open = resolve));
    const indexes = [...Array(100).keys()];
    const answers = ask(indexes.map((index) => call('gated', [index], index)));
    await until(() => started.length === 100);
    assert.deepEqual(started, indexes);
    open('done');
    assert.ok((await answers).every(({ result }) => result === 'done'));
  });

  it('lets other work run between the slow calls of a batch', async () => {
    await ask([call('spin'), call('spin'), call('spin')]);
    assert.deepEqual(started.slice(0, 5), ['spin', 'other work', 'spin', 'other work', 'spin']);
  });

  it('bounds the calls of a batch, the request and the answer', async () => {
    const batch = (length) => Array.from({ length }, () => call('echo'));
    assert.equal((await ask(batch(limits.MAX_BATCH_CALLS))).length, limits.MAX_BATCH_CALLS);
    assert.match((await ask(batch(limits.MAX_BATCH_CALLS + 1))).error.message, /batch too large/);
    assert.equal((await post(' '.repeat(limits.MAX_REQUEST_BYTES + 1))).status, 413);
    const half = call('large', [limits.MAX_RESPONSE_BYTES / 2]);
    const answers = await ask([half, half, call('gated', [0])]);
    assert.deepEqual(
      answers.map(({ error }) => error?.code),
      [undefined, -32003, -32003],
    );
    assert.deepEqual(started, []);
  });

  it('refuses requests while it holds too much, and recovers', async () => {
    let open;
    gate = new Promise((resolve) => (open = resolve));
    const dispatcher = new Dispatcher(methods, new Pacer(), assert.ifError);
    const answers: string[] = [];
    const serve = (text) =>
      dispatcher.serve(text, undefined, async (answer) => void answers.push(answer));
    const padded = JSON.stringify(call('gated', [0])).padEnd(limits.MAX_REQUEST_BYTES);
    const fitting = Math.floor(limits.MAX_HELD_BYTES / limits.MAX_REQUEST_BYTES);
    const held = Array.from({ length: fitting }, () => serve(padded));
    await until(() => started.length === fitting);
    await serve(padded);
    assert.equal(JSON.parse(answers[0]).error.code, -32005);
    open();
    await Promise.all(held);
    await serve(padded);
    assert.equal(JSON.parse(answers.at(-1)!).result, null);
  });

  it('checks the Host header, on mounted routes and WebSockets too', async () => {
    const routers = [express.Router().get('/health', (_request, response) => response.end('ok'))];
    await restart({ routers, allowedHosts: ['Node.Example'] });
    const statusFor = async (host) => (await post(call('echo'), { host })).status;
    for (const host of ['localhost:1', 'LOCALHOST', '10.0.0.1:1', '[::1]:1', 'node.example:1']) {
      assert.equal(await statusFor(host), 200, host);
    }
    for (const host of ['other.example', 'localhost.example:1', '127.0.0.1.example']) {
      assert.equal(await statusFor(host), 403, host);
    }
    assert.equal((await post(undefined, {}, 'GET', '/health')).text, 'ok');
    assert.equal((await post(undefined, { host: 'other.example' }, 'GET', '/health')).status, 403);
    await assert.rejects(connect({ headers: { host: 'other.example' } }), /403/);
  });

  it('names the flag that lets a host in, with nothing in it that a shell would run', async () => {
    const adviceFor = async (host) => (await post(call('echo'), { host })).json().error.message;
    const advice = /^invalid host specified: .* --allowed-host host\.docker\.internal$/;
    assert.match(await adviceFor('host.docker.internal:8545'), advice);
    assert.match(await adviceFor('a;b'), /--allowed-host <name>$/);
    const upgrade = { host: 'host.docker.internal', connection: 'upgrade', upgrade: 'websocket' };
    assert.match((await post(undefined, upgrade, 'GET')).text.trim(), advice);
  });

  it('is open to pages on loopback, on a development network only', async () => {
    const isOpenTo = async (origin) => {
      const { headers } = await post(undefined, { origin }, 'OPTIONS');
      const connects = await connect({ origin }).then(Boolean, () => false);
      assert.equal(headers['access-control-allow-origin'] === origin, connects, origin);
      return connects;
    };
    assert.equal(await isOpenTo('http://localhost:5173'), false);
    await restart({ isDevelopment: true });
    for (const host of [
      'localhost:5173',
      'localhost',
      'app.localhost:3000',
      '127.0.0.2:1',
      '[::1]:80',
    ]) {
      assert.ok((await isOpenTo(`http://${host}`)) && (await isOpenTo(`https://${host}`)), host);
    }
    for (const host of [
      'localhost.example',
      'notlocalhost',
      '127.0.0.1.example',
      '192.0.2.1:5173',
    ]) {
      assert.equal(await isOpenTo(`http://${host}`), false, host);
    }
    assert.equal(await isOpenTo('null'), false);
  });

  it('is closed to other origins until they are listed', async () => {
    const origin = 'https://dapp.example';
    const allowed = async () =>
      (await post(undefined, { origin }, 'OPTIONS')).headers['access-control-allow-origin'];
    assert.equal(await allowed(), undefined);
    assert.equal((await post(call('echo'), { origin, 'content-type': 'text/plain' })).status, 415);
    await assert.rejects(connect({ origin }), /403/);
    await connect({ origin: server.url });
    await restart({ corsOrigins: [origin] });
    assert.equal(await allowed(), origin);
    await connect({ origin });
  });

  it('serves WebSocket on the same port, and closes it on an oversized message', async () => {
    const client = await connect();
    client.send(JSON.stringify(call('echo', ['hello'])));
    assert.equal(JSON.parse((await once(client, 'message'))[0]).result, 'hello');
    client.send(' '.repeat(limits.MAX_REQUEST_BYTES + 1));
    assert.equal((await once(client, 'close'))[0], 1009);
  });

  it('cuts off a WebSocket client that does not read', async () => {
    const client = await connect();
    client.send(JSON.stringify(call('socket')));
    await once(client, 'message');
    client.pause();
    const closed = new Promise((resolve) => sockets[0].onClose(resolve));
    const megabyte = 'x'.repeat(2 ** 20);
    for (let sent = 0; sent < 2 * limits.MAX_UNREAD_BYTES; sent += megabyte.length) {
      sockets[0].send(megabyte);
    }
    await closed;
    client.terminate();
    assert.equal((await ask(call('echo', [1]))).result, 1);
  });

  it('cuts off idle readers sooner when they leave too much unread together', async () => {
    const count = (2 * limits.MAX_HELD_BYTES) / limits.MAX_UNREAD_BYTES;
    const clients = await Promise.all(Array.from({ length: count }, () => connect()));
    for (const client of clients) {
      client.send(JSON.stringify(call('socket')));
      await once(client, 'message');
      client.pause();
    }
    const closed = new Promise((resolve) => sockets.at(-1).onClose(resolve));
    const half = 'x'.repeat(limits.MAX_UNREAD_BYTES / 2);
    for (const socket of [...sockets, ...sockets]) socket.send(half);
    await closed;
    for (const client of clients) client.terminate();
  });

  it('serves a POST that offers to upgrade to HTTP/2', async () => {
    const offer = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' };
    assert.equal((await post(call('echo', [1]), offer)).json().result, 1);
  });

  it('says in one line that its port is in use', async () => {
    const port = Number(new URL(server.url).port);
    await assert.rejects(start({ port }), {
      name: 'UserError',
      message: `RPC port ${port} is in use: stop the program that holds it, or choose another port`,
    });
  });
});
