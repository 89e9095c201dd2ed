import assert from 'node:assert/strict';
import { setImmediate as tick } from 'node:timers/promises';
import { StreamMessageEvent } from '@libp2p/interface';
import fc from 'fast-check';
import { Channel } from '../../src/network/channel.js';
import { MAX_DIRECT_BYTES } from '../../src/network/transport.js';

function openChannel() {
  const seen = { writes: [], payloads: [], oversize: 0 };
  const stream = Object.assign(new EventTarget(), {
    writeBufferLength: 0,
    send: (bytes) => seen.writes.push(bytes),
  });
  const channel = new Channel(stream, {
    onPayload: async (payload) => seen.payloads.push(payload),
    onOversize: () => seen.oversize++,
  });
  return { channel, seen, feed: (bytes) => stream.dispatchEvent(new StreamMessageEvent(bytes)) };
}

describe('a direct channel', () => {
  it('writes the payloads of one tick together, each after its length', async () => {
    const { channel, seen } = openChannel();
    channel.send(Uint8Array.of(0xaa));
    channel.send(Uint8Array.of(0xbb, 0xcc));
    await tick();
    assert.deepEqual(seen.writes, [Buffer.from('00000001aa00000002bbcc', 'hex')]);
  });

  it('reads the same payloads however the bytes are cut', async () => {
    const payloads = fc.array(fc.uint8Array({ minLength: 1, maxLength: 300 }), { minLength: 1 });
    const property = fc.asyncProperty(
      payloads,
      fc.infiniteStream(fc.integer({ min: 1, max: 9 })),
      async (sent, cuts) => {
        const [writer, reader] = [openChannel(), openChannel()];
        for (const payload of sent) writer.channel.send(payload);
        await tick();
        for (let rest = writer.seen.writes[0]; rest.length > 0;) {
          const { value: length } = cuts.next();
          reader.feed(rest.subarray(0, length));
          rest = rest.subarray(length);
        }
        assert.deepEqual(reader.seen.payloads, sent);
        assert.equal(reader.seen.oversize, 0);
      },
    );
    await fc.assert(property, { seed: 1 });
  });

  it('reports a length above the limit before any of its bytes come', () => {
    const { seen, feed } = openChannel();
    const prefix = Buffer.alloc(4);
    prefix.writeUInt32BE(MAX_DIRECT_BYTES + 1);
    feed(prefix);
    assert.deepEqual([seen.oversize, seen.payloads], [1, []]);
  });
});
