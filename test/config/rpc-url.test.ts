import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { nodePaths } from '../../src/config/paths.js';
import { writeConfig } from '../../src/config/read-settings.js';
import { findRpcUrl } from '../../src/config/rpc-url.js';
import { scratchFolder } from '../support/devnet.js';

async function startServer() {
  const node = { isReady: true };
  const server = createServer((_, response) => response.writeHead(node.isReady ? 200 : 503).end());
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = server.address();
  return Object.assign(node, { port, url: `http://127.0.0.1:${port}` });
}

function folderWith(settings) {
  const paths = nodePaths(scratchFolder());
  writeConfig(paths, settings);
  return paths.root;
}

describe('the RPC URL of a folder', () => {
  it('is its own, unless only the stand-in is ready', async () => {
    const [own, other] = [await startServer(), await startServer()];
    const datadir = folderWith({ rpcHost: '0.0.0.0', rpcPort: own.port });
    assert.equal(await findRpcUrl(datadir, other.url), own.url);
    own.isReady = false;
    assert.equal(await findRpcUrl(datadir, other.url), other.url);
    assert.equal(await findRpcUrl(datadir), own.url);
    other.isReady = false;
    assert.equal(await findRpcUrl(datadir, other.url), own.url);
  });

  it('is unknown where the node takes any free port', async () => {
    await assert.rejects(findRpcUrl(folderWith({ rpcPort: 0 })), /give its URL in --rpc/);
  });
});
