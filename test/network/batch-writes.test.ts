import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { batchWrites } from '../../src/network/batch-writes.js';

/** What reaches an encrypter when each of `turns` is sent in one turn of the event loop. */
async function writesOf(turns, wrap) {
  const writes = [];
  const secure = async () => ({ connection: { send: (bytes) => writes.push(bytes) } });
  const encrypter = wrap({ secureInbound: secure, secureOutbound: secure });
  const { connection } = await encrypter.secureOutbound({ send() {} });
  for (const pieces of turns) {
    for (const piece of pieces) connection.send(piece);
    await turn();
  }
  return writes;
}

describe('batched writes', () => {
  it('are the same bytes as plain ones, in one write a turn', async () => {
    const turns = fc.array(fc.array(fc.uint8Array({ minLength: 1 }), { minLength: 1 }));
    const property = fc.asyncProperty(turns, async (sent) => {
      const batched = await writesOf(sent, batchWrites);
      assert.deepEqual(
        Buffer.concat(batched),
        Buffer.concat(await writesOf(sent, (plain) => plain)),
      );
      assert.equal(batched.length, sent.length);
    });
    await fc.assert(property, { seed: 1 });
  });
});
