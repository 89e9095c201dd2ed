import assert from 'node:assert/strict';
import fc from 'fast-check';
import { encodeMessage, encodePayload } from '../../src/consensus/model/messages.js';
import { fullDeliveryCodec } from '../../src/consensus/model/seal.js';
import { encode } from '../../src/encoding/codec.js';
import { decodeTree, encodeTree } from '../../src/encoding/rlp-tree.js';
import { corrupt } from '../sim/byzantine/index.js';
import { World } from '../sim/world.js';
import { messagesIn, payloadOf } from '../support/payloads.js';

const MESSAGE_TYPES = 14;
const STRANGER = `0x${'ee'.repeat(20)}`;

const smallNumber = fc
  .nat(5)
  .map((value) => (value === 0 ? new Uint8Array() : Uint8Array.of(value)));
const replacement = fc.oneof(
  { arbitrary: smallNumber, weight: 5 },
  {
    arbitrary: fc.constantFrom([], new Uint8Array(6).fill(255), new Uint8Array(2).fill(3)),
    weight: 2,
  },
  { arbitrary: fc.constantFrom('flip', 'double'), weight: 5 },
);

/** Changes one node of a message's RLP tree, so that most results still decode. */
function mutate(tree, [step, ...path], change) {
  if (Array.isArray(tree) && tree.length > 0 && step !== undefined) {
    return tree.with(step % tree.length, mutate(tree[step % tree.length], path, change));
  }
  if (typeof change !== 'string') return change;
  return Array.isArray(tree)
    ? [...tree, ...tree]
    : tree.map((byte, at) => (at === 5 ? ~byte : byte));
}

describe('a hostile peer', () => {
  it('cannot stop or mislead a node with any variation of real messages', async () => {
    // Loss and a double proposer bring out every type of message.
    const world = new World({
      fullNodes: 1,
      weather: { minDelayMs: 5, maxDelayMs: 20, loss: 0.2 },
    });
    const [victim, , , notary] = world.nodes;
    const latest = new Map();
    const onSend = world.onSend.bind(world);
    world.onSend = (from, to, payload) => {
      for (const message of messagesIn(payload)) latest.set(message.type, message);
      return onSend(from, to, payload);
    };
    corrupt(world, notary, 'twoProposals');
    world.start();

    const attack = fc.record({
      pick: fc.nat(),
      path: fc.array(fc.nat(), { maxLength: 7, size: 'max' }),
      change: replacement,
      from: fc.constantFrom(notary.endpoint.address, notary.endpoint.address, STRANGER),
      topic: fc.constantFrom(undefined, undefined, undefined, 'progress', 'transactions'),
    });
    const verdicts = new Set();
    for (const { pick, path, change, from, topic } of fc.sample(attack, {
      seed: 1,
      numRuns: 5000,
    })) {
      await world.run(2);
      if (world.scheduler.nowMs % 1000 === 0) world.submit(world.nodes[1]);
      const [tag, body] = decodeTree(encodeMessage([...latest.values()][pick % latest.size]));
      const payload = encodePayload([encodeTree([tag, mutate(body, path, change)])]);
      verdicts.add(victim.endpoint.listener.onPayload(from, payload, topic));
    }
    assert.deepEqual([latest.size, verdicts.size], [MESSAGE_TYPES, 3]);
    world.submit(victim);
    assert(await world.run(60_000, () => world.hasReached(victim.chain.number)));
  });

  it('gets only a DecodeError out of the decoder, whatever bytes it sends', () => {
    const check = (bytes) => {
      for (const payload of [bytes, encodePayload([bytes])]) {
        try {
          assert.deepEqual(payloadOf(messagesIn(payload)), payload);
        } catch (error) {
          assert.equal(error.name, 'DecodeError');
        }
      }
    };
    fc.assert(fc.property(fc.uint8Array({ maxLength: 40 }), check), { seed: 1, numRuns: 2000 });
  });

  it('is rejected for answering sync with an unsealed delivery of a past epoch', async () => {
    const world = new World({ nodes: 1, config: { epochMs: 1000 } }).start();
    const [{ chain, endpoint }] = world.nodes;
    assert(await world.run(60_000, () => chain.ledger.epoch.number > 0));
    await world.run(100);
    const status = { type: 'status', head: 1e9, needs: { epoch: 0, heights: [] } };
    endpoint.listener.onPayload(STRANGER, payloadOf([status]));
    await world.run(1);
    const { full } = chain.blocks[1];
    const delivery = { ...full.delivery, number: chain.number + 1 };
    const deliveries = [encode(fullDeliveryCodec, { ...full, delivery })];
    const reply = payloadOf([{ type: 'deliveries', deliveries }]);
    assert.equal(endpoint.listener.onPayload(STRANGER, reply), 'reject');
  });

  it('cannot hold back epochs by answering sync with a delivery from the far future', async () => {
    const world = new World({ nodes: 1, config: { epochMs: 1000 }, maxExecutionMs: 20 }).start();
    const { listener } = world.nodes[0].endpoint;
    assert(await world.run(10_000, () => world.hasReached(1)));
    const { full } = world.nodes[0].chain.blocks[1];
    const lie = (changes) =>
      encode(fullDeliveryCodec, { ...full, delivery: { ...full.delivery, ...changes } });
    const status = { type: 'status', head: 1e9, needs: { epoch: 0, heights: [] } };
    while (world.checks.epochs.length < 3) {
      const deliveries = [lie({ epoch: 1e9, number: world.nodes[0].chain.number + 1 })];
      listener.onPayload(STRANGER, payloadOf([status, { type: 'deliveries', deliveries }]));
      await world.run(2);
      assert(world.scheduler.nowMs < 15_000, 'epochs advance');
    }
  });
});
