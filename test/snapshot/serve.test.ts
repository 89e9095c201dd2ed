import assert from 'node:assert/strict';
import * as c from '../../src/encoding/codec.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import * as protocol from '../../src/snapshot/protocol/messages.js';
import { Answerer } from '../../src/snapshot/serve/answerer.js';
import {
  MAX_WAITING_REQUESTS,
  SERVED_BYTES_PER_SECOND,
  SnapshotServer,
} from '../../src/snapshot/serve/snapshot-server.js';
import { startSource } from './source.js';

const { answerCodec, GONE, LATER, offerCodec, PIECE_BYTES, requestCodec } = protocol;

describe('serving a snapshot', () => {
  let source;
  const everything = (number) => ({
    type: 'nodes',
    number,
    wanted: Array(1024).fill({ path: '', whole: true }),
  });
  before(async () => void (source = await startSource(4, { historyMs: 0 })));
  after(() => source.close());

  it('bounds an answer, and says what it lacks', () => {
    const answerer = new Answerer(source.store);
    const { length } = c.encode(answerCodec, answerer.answer(everything(4)));
    assert(length > 0.9 * PIECE_BYTES && length < 1.01 * PIECE_BYTES);
    assert.deepEqual(answerer.answer(everything(5)), LATER);
    for (const request of [
      everything(1),
      { type: 'nodes', number: 4, wanted: [{ path: 'f'.repeat(128), whole: true }] },
      { type: 'code', hashes: [ZERO_HASH] },
      { type: 'pivot', number: 3, offset: 0 },
      { type: 'handOver', epoch: 7 },
      { type: 'seal', number: 0 },
    ]) {
      assert.deepEqual(answerer.answer(request), GONE);
    }
  });

  it("makes a pivot at most once a second, and none of an epoch's last block", async () => {
    let nowMs = 0;
    const answerer = new Answerer(source.store, () => nowMs);
    const offered = (atLeast) => {
      const [item] = answerer.answer({ type: 'offer', atLeast }).items;
      return item && c.decode(offerCodec, item).number;
    };
    assert.equal(offered(1), 4);
    await source.grow();
    nowMs = 1000;
    assert(source.store.sealedDelivery(5).seal.nextKey);
    assert.equal(offered(5), undefined);
    await source.grow();
    assert.equal(offered(5), 6);
    await source.grow();
    assert.deepEqual([offered(7), offered(1)], [undefined, 6]);
    assert.equal(answerer.answer({ type: 'pivot', number: 4, offset: 0 }).status, 'ok');
  });

  it('answers from a thread, at a bounded rate and with a bounded queue', async () => {
    const errors = [];
    const server = new SnapshotServer(source.store.db.dir, {
      error: (fields) => errors.push(fields),
    });
    const ask = (request) => server.respond(c.encode(requestCodec, request));
    try {
      await assert.rejects(server.respond(Uint8Array.of(1, 2)), { name: 'DecodeError' });
      await assert.rejects(
        ask({ ...everything(1), wanted: [{ path: 'g', whole: true }] }),
        /nibbles/,
      );
      const flood = Array.from({ length: MAX_WAITING_REQUESTS + 2 }, () =>
        ask({ type: 'seal', number: 1 }),
      );
      const statuses = (await Promise.all(flood)).map((each) => c.decode(answerCodec, each).status);
      assert.deepEqual(statuses, [...Array(MAX_WAITING_REQUESTS).fill('ok'), 'later', 'later']);

      const { length } = await ask(everything(source.store.head().number));
      const sentMs = performance.now();
      await ask({ type: 'seal', number: 1 });
      const owedMs = (1000 * length) / SERVED_BYTES_PER_SECOND;
      assert(performance.now() - sentMs > 0.5 * owedMs);
    } finally {
      await server.close();
    }
    assert.deepEqual(errors, []);
  });
});
