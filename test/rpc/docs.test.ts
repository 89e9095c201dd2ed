import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { startRpcNode } from '../support/rpc-node.js';

describe('docs/reference/rpc.md', () => {
  it('lists exactly the methods that are served', async () => {
    const page = readFileSync(new URL('../../docs/reference/rpc.md', import.meta.url), 'utf8');
    const tables = page.slice(page.indexOf('## Methods'), page.indexOf('### Left out'));
    const firstCells = tables.match(/^\|[^|]+/gm)!.join();
    const node = await startRpcNode();
    await node.close();
    assert.deepEqual(firstCells.match(/[a-z\d]+_\w+/g)!.sort(), [...node.methods].sort());
  });
});
