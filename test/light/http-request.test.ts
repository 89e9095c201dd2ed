import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { httpRequest, MAX_ANSWER_BYTES } from '../../src/light/http-request.js';

describe("the light client's HTTP transport", () => {
  const answers = {
    '/null': (response) => response.end('{"result":null}'),
    '/error': (response) => response.end(JSON.stringify({ error: { message: 'no\n\x1b[2J' } })),
    '/page': (response) => response.end('<html>'),
    '/moved': (response) => response.writeHead(307, { location: '/null' }).end(),
    '/huge': (response) => response.end(Buffer.alloc(MAX_ANSWER_BYTES + 1, ' ')),
  };
  const server = createServer((request, response) => answers[request.url](response));
  const ask = (path) => httpRequest(`http://127.0.0.1:${server.address().port}${path}`)('m', []);

  before(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  after(() => server.close().closeAllConnections());

  it("passes on a result, and a node's error as one harmless line", async () => {
    assert.equal(await ask('/null'), null);
    await assert.rejects(ask('/error'), { message: 'the node refused m: no\\u000a\\u001b[2J' });
  });

  it('follows no redirect, and reads neither other content nor an endless answer', async () => {
    await assert.rejects(ask('/moved'), /no JSON-RPC answer/);
    await assert.rejects(ask('/page'), /no JSON-RPC answer/);
    await assert.rejects(ask('/huge'), /too large/);
  });
});
