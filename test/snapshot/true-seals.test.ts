import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fullDeliveryCodec } from '../../src/consensus/model/seal.js';
import * as c from '../../src/encoding/codec.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import { RequestError } from '../../src/network/requests.js';
import { Sync } from '../../src/node/replica/sync.js';
import { checkpointAt } from '../../src/snapshot/checkpoint-at.js';
import { TrueSeals } from '../../src/snapshot/fetch/true-seals.js';
import { headerCodec } from '../../src/storage/records.js';
import { startSealedChain } from '../light/sealed-chain.js';
import { scratchFolder } from '../support/devnet.js';
import { honestly, networkOf } from './source.js';

describe('a node that replays up to its checkpoint', () => {
  let chain, seals, path;
  function trace(behaviours, head = chain.store.header(2), hasOlderNodes = false) {
    path = join(scratchFolder(), 'seals');
    const [checkpoint, network] = [checkpointAt(chain.store, 8), networkOf(chain, behaviours)];
    seals = new TrueSeals({
      path,
      checkpoint,
      head,
      hasOlderNodes,
      network,
      log: { info() {}, warn() {} },
    });
    return seals.trace();
  }
  /** The holders of epoch 0's key make another seal for the block. */
  function forged(number) {
    const full = c.decode(fullDeliveryCodec, chain.store.encodedFullDelivery(number));
    return { ...full, seal: { ...full.seal, signature: chain.signers[0](Uint8Array.of(number)) } };
  }

  before(async () => void (chain = await startSealedChain(9)));
  afterEach(() => seals.close());
  after(() => chain.close());

  it('learns the true seals, whatever some peers say, and admits no others', async () => {
    const liar = async (_request, answer) => {
      const headers = (await answer()).items.map((item) => c.decode(headerCodec, item));
      const changed = headers.with(-1, { ...headers.at(-1), mixHash: ZERO_HASH });
      return { status: 'ok', items: changed.map((header) => c.encode(headerCodec, header)) };
    };
    const inPairs = async (_request, answer) => ({
      status: 'ok',
      items: (await answer()).items.slice(0, 2),
    });
    assert.equal(await trace([liar, inPairs]), true);
    for (let number = 3; number <= 8; number++) {
      const verdicts = [chain.store.sealedDelivery(number), forged(number)].map((s) =>
        seals.admits(s),
      );
      assert.deepEqual(verdicts, [true, false]);
    }
    seals.close();
    assert(!existsSync(path));
  });

  it('makes do with peers of the first release only where the network can have some', async () => {
    const older = () => Promise.reject(new RequestError('unsupported', ''));
    const now = performance.now.bind(performance);
    performance.now = () => 100 * now();
    try {
      const waiting = trace([older]);
      await sleep(400);
      assert.equal(seals.isReady, false);
      seals.close();
      await waiting;
      await trace([older], undefined, true);
      assert.deepEqual([seals.isReady, seals.admits(chain.store.sealedDelivery(3))], [true, true]);
    } finally {
      delete performance.now;
    }
  });

  it('notices that its stored chain is another one', async () => {
    assert.equal(await trace([honestly], { number: 2, hash: ZERO_HASH }), false);
    assert.equal(seals.isReady, false);
  });

  it('asks for no block before it can judge it, and rejects a forged one unseen by the engine', async () => {
    const tracing = trace([honestly]);
    const [requests, adopted] = [[], []];
    const engine = { head: { number: 2 }, handedNumber: 2, adopt: (full) => adopted.push(full) };
    const timers = { now: () => ({ steadyMs: 0 }) };
    const sync = new Sync(engine, undefined, timers, (_, { from }) => requests.push(from), seals);
    sync.sources.noteHead('peer', 9, 0);
    sync.request();
    assert.deepEqual([requests, sync.isBelowCheckpoint], [[], true]);
    await tracing;
    sync.request();
    const verdict = sync.onReply('peer', { deliveries: [c.encode(fullDeliveryCodec, forged(3))] });
    assert.deepEqual([requests, verdict, adopted], [[3], 'reject', []]);
  });
});
