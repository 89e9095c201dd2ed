import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { fullDeliveryCodec } from '../../src/consensus/model/seal.js';
import * as c from '../../src/encoding/codec.js';
import { wordOf, ZERO_HASH } from '../../src/encoding/hex.js';
import { RequestError } from '../../src/network/requests.js';
import { checkpointAt } from '../../src/snapshot/checkpoint-at.js';
import { checkPivot } from '../../src/snapshot/fetch/check-pivot.js';
import { fetchSnapshot } from '../../src/snapshot/fetch/fetch-snapshot.js';
import { PivotFinder } from '../../src/snapshot/fetch/pivot-finder.js';
import { GONE, offerCodec } from '../../src/snapshot/protocol/messages.js';
import { capturePivot } from '../../src/snapshot/serve/capture-pivot.js';
import { openChainDatabase } from '../../src/storage/chain-store.js';
import { TestChain } from '../support/chain.js';
import { scratchFolder } from '../support/devnet.js';
import { alice, assertSameState, bob, HASHER, honestly, inSmallPieces } from './source.js';
import { networkOf, startSource } from './source.js';

const flipped = (bytes) => Uint8Array.from(bytes).with(-1, bytes.at(-1) ^ 1);

describe('a snapshot', () => {
  let source, checkpoint, dir, warnings, joined;

  async function fetchFrom(
    network,
    { signal = AbortSignal.timeout(50_000), from = checkpoint } = {},
  ) {
    const log = { info() {}, warn: (fields) => warnings.push(fields) };
    const db = await openChainDatabase(dir);
    try {
      await fetchSnapshot({ db, spec: source.spec, checkpoint: from, network, log, signal });
    } finally {
      await db.close();
    }
    joined.push(await TestChain.open({ dir, spec: source.spec }));
    return joined.at(-1);
  }

  async function catchUp({ chain, store }) {
    for (let number = store.head().number + 1; number <= source.store.head().number; number++) {
      const full = c.decode(fullDeliveryCodec, source.store.encodedFullDelivery(number));
      await chain.execute({ ...full, senders: [] });
    }
    assert.equal(store.head().hash, source.store.head().hash);
  }

  /** Goes on to a block that can be a pivot. */
  async function leaveEpochEnd() {
    while (!capturePivot(source.store)) await source.grow();
  }

  before(async () => {
    source = await startSource(7);
    checkpoint = checkpointAt(source.store, 7);
    await source.grow(6);
  });
  beforeEach(() => void ([dir, warnings, joined] = [scratchFolder(), [], []]));
  afterEach(() => Promise.all(joined.map((each) => each.close())));
  after(() => source.close());

  it('comes from several peers, and the node goes on from it to the same blocks', async () => {
    await source.grow(2, [bob.sign({ nonce: 1 }).raw]);
    await source.grow(1, [bob.sign({ nonce: 2 }).raw]);
    const network = networkOf(source, [inSmallPieces(20), inSmallPieces(20), inSmallPieces(20)]);
    const node = await fetchFrom(network);
    const { store } = node;
    const { number, epoch } = store.head();
    assert(network.asked.every((requests) => requests.some(({ type }) => type === 'nodes')));
    await assertSameState(store, source.store);
    assert.deepEqual(store.head(), { ...source.store.header(number), stateId: 1 });
    assert.deepEqual(store.transactions(number), source.store.transactions(number));
    assert.deepEqual([store.firstBlock(), store.queue().length], [number, 2]);
    assert.throws(() => store.header(number - 1), new RegExp(`first block is ${number};`));
    assert.throws(() => store.epoch(epoch - 1), { name: 'HistoryUnavailableError' });

    // One transaction frees those in the queue, and another reads a hash from before the snapshot.
    const readsHash = source.send({ to: HASHER, data: wordOf(2n) });
    await source.addBlock([bob.sign({ nonce: 0 }).raw, readsHash]);
    await source.grow(6);
    await catchUp(node);
    assert.equal(store.account(bob.address).nonce, 3n);
    assert.deepEqual(store.epoch(epoch), source.store.epoch(epoch));
    assert.deepEqual(checkpointAt(store, number), checkpointAt(source.store, number));
    assert.deepEqual(warnings, []);
  });

  it('can be fetched from a node that has only a snapshot itself, in a halted network', async () => {
    await leaveEpochEnd();
    const from = checkpointAt(source.store, source.store.head().number);
    const first = await fetchFrom(networkOf(source, [honestly], { halted: true }), { from });
    dir = scratchFolder();
    const network = networkOf(source, [honestly], { halted: true, store: first.store });
    await assertSameState((await fetchFrom(network, { from })).store, source.store);
  });

  it('is proven from an old checkpoint by a node that has only a snapshot itself', async () => {
    const first = await fetchFrom(networkOf(source, [honestly]));
    const follower = { grow: () => source.grow().then(() => catchUp(first)) };
    dir = scratchFolder();
    await catchUp(await fetchFrom(networkOf(follower, [honestly], { store: first.store })));
  });

  it('survives peers that lie about anything, stall, or run an older release', async () => {
    const editing = (type, edit) => async (request, answer) => {
      const { status, items } = await inSmallPieces(20)(request, answer);
      return { status, items: request.type === type ? edit(items) : items };
    };
    const liars = [
      ...['pivot', 'handOver', 'seal'].map((type) => editing(type, (all) => all.map(flipped))),
      editing('nodes', (items) => items.with(0, flipped(items[0]))),
      editing('nodes', (items) =>
        items.map((item) => (item.length <= 32 ? Uint8Array.of(1) : item)),
      ),
      editing('nodes', () => []),
    ];
    const failing = (reason) => () =>
      sleep(50).then(() => Promise.reject(new RequestError(reason, '')));
    const others = [failing('failed'), failing('unsupported'), inSmallPieces(20)];
    const network = networkOf(source, [...liars, ...others]);
    const { store } = await fetchFrom(network, { from: checkpointAt(source.store, 2) });
    await assertSameState(store, source.store);
    const blamed = new Set(warnings.map(({ peer }) => peer).filter(Boolean));
    assert.deepEqual([...blamed].sort(), network.peers().slice(0, liars.length));
  });

  it('prefers a peer that knows the addresses behind the keys, and makes do without', async () => {
    const forgetful = async (request, answer) => {
      const { status, items } = await answer();
      const blank = (item) =>
        request.type === 'nodes' && item.length === 20 ? new Uint8Array() : item;
      return { status, items: items.map(blank) };
    };
    const { store } = await fetchFrom(networkOf(source, [forgetful, inSmallPieces(50)]));
    await assertSameState(store, source.store);
    dir = scratchFolder();
    await catchUp(await fetchFrom(networkOf(source, [forgetful])));
  });

  it('keeps what it has when it is interrupted, and when peers prune its pivot again and again', async () => {
    let [pieces, prunedBelow] = [0, 0];
    const stopping = new AbortController();
    const pruning = async (request, answer) => {
      if (request.type !== 'nodes') return answer();
      if (request.number < prunedBelow) return GONE;
      const piece = await inSmallPieces(30)(request, answer);
      if (++pieces === 8) stopping.abort();
      if (pieces === 11 || pieces === 14) prunedBelow = request.number + 1;
      return piece;
    };
    const interrupted = fetchFrom(networkOf(source, [pruning]), { signal: stopping.signal });
    await assert.rejects(interrupted, { name: 'AbortError' });
    await assert.rejects(TestChain.open({ dir, spec: source.spec }), /holds part of a snapshot/);
    const network = networkOf(source, [pruning]);
    const node = await fetchFrom(network);
    assert.equal(network.asked[0].filter(({ type }) => type === 'offer').length, 3);
    await assertSameState(node.store, source.store);
    const wholeRoot = ({ wanted }) => wanted?.some(({ path, whole }) => path === '' && whole);
    assert(!network.asked[0].some(wholeRoot), 'it began again');
    await catchUp(node);
  });

  it('is refused at a block before the checkpoint, or in other pieces than were offered', async () => {
    const finder = new PivotFinder(checkpoint, AbortSignal.timeout(50_000));
    const offering = (number) => async () => [c.encode(offerCodec, { number, bytes: 1000 })];
    await assert.rejects(finder.find(offering(6), 7), /an older pivot than was asked for/);
    await assert.rejects(finder.find(offering(7), 7), /not as offered/);
  });

  it('is refused if any part of its pivot is changed or left out', async () => {
    await source.grow(1, [bob.sign({ nonce: 9 }).raw]);
    while (!(capturePivot(source.store)?.deliveries.length > 1)) await source.grow();
    const { store } = source;
    const pivot = capturePivot(store);
    const firstBlockOf = (epoch) => store.epoch(epoch).firstBlock;
    const trust = { genesisHash: store.genesisHash, hash: store.head().hash, firstBlockOf };
    assert.equal(checkPivot(pivot, trust).header.number, store.head().number);

    const at = (index, edit) => (list) => list.with(index, edit(list.at(index)));
    const setting = (index, fields) => at(index, (item) => ({ ...item, ...fields }));
    const delivery = (fields) => at(-1, (d) => ({ ...d, delivery: { ...d.delivery, ...fields } }));
    const edits = {
      headers: [setting(0, { stateRoot: ZERO_HASH }), setting(-1, { hash: ZERO_HASH })],
      deliveries: [
        delivery({ flushed: true }),
        delivery({ timestampsMs: [] }),
        (all) => all.toReversed(),
      ],
      bodies: [at(0, flipped)],
      transactions: [
        setting(0, { succeeded: false }),
        setting(0, { raw: alice.sign({ nonce: 0 }).raw }),
      ],
      ledger: [
        at(0, ({ name, part }) => ({ name, part: flipped(part) })),
        (all) => [...all, { name: 'roster/99', part: new Uint8Array() }],
        (all) => [{ ...all[0], part: Uint8Array.of(1) }, ...all],
      ],
      queue: [setting(0, { sinceMs: 1 })],
      queueBodies: [at(0, flipped)],
    };
    for (const [name, ofPart] of Object.entries(edits)) {
      for (const edit of [...ofPart, (all) => all.slice(0, -1), () => []]) {
        const changed = { ...pivot, [name]: edit(pivot[name]) };
        assert.throws(
          () => checkPivot(changed, trust),
          { name: 'InvalidProofError' },
          `${name} ${edit}`,
        );
      }
    }
  });
});
