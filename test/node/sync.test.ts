import assert from 'node:assert/strict';
import { fullDeliveryCodec } from '../../src/consensus/model/seal.js';
import { encode } from '../../src/encoding/codec.js';
import { Sync } from '../../src/node/replica/sync.js';
import { World } from '../sim/world.js';

const BLOCKS = 40;
const REPLY_MS = 10_000;

describe('sync', () => {
  it('blames nobody, and soon stops repeating itself, on a link slower than its timeout', async () => {
    const world = new World({ nodes: 1, config: { chains: 1 } }).start();
    assert(await world.run(60_000, () => world.hasReached(BLOCKS)));
    const { blocks } = world.nodes[0].chain;

    const head = { number: 0 };
    const engine = {
      head,
      handedNumber: 0,
      adopt: () => ((engine.handedNumber = ++head.number), 'accept'),
    };
    let nowMs = 0;
    const requests = [];
    const timers = { now: () => ({ steadyMs: nowMs }) };
    const sync = new Sync(engine, undefined, timers, (_, { from }) => requests.push(from));
    sync.sources.noteHead('peer', BLOCKS, nowMs);

    let replies = 0;
    for (; head.number < BLOCKS && replies < 2 * BLOCKS; nowMs += 500) {
      if (nowMs > 0 && nowMs % REPLY_MS === 0) {
        const deliveries = [encode(fullDeliveryCodec, blocks[requests[replies++]].full)];
        assert.notEqual(sync.onReply('peer', { deliveries }), 'reject');
      }
      sync.request();
    }
    assert.equal(head.number, BLOCKS);
    assert.deepEqual(requests.slice(-3), [BLOCKS - 2, BLOCKS - 1, BLOCKS]);
  });
});
