import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as c from '../../src/encoding/codec.js';
import { ZERO_ADDRESS } from '../../src/encoding/hex.js';
import {
  encodeQueue,
  fillBlock,
  type Candidate,
  type Filling,
} from '../../src/execution/carry-over.js';
import {
  MAX_QUEUED,
  MAX_QUEUED_BYTES,
  MAX_QUEUED_PER_SENDER,
  QUEUE_EXPIRY_MS,
} from '../../src/execution/carry-over.js';
import { slotOf } from '../../src/execution/state/overlay.js';
import { EMPTY_ACCOUNT } from '../../src/storage/account.js';
import { queueCodec } from '../../src/storage/records.js';

let made = 0n;
const SMALL = new Uint8Array(100);

function candidate(sender, nonce, fields = {}): Candidate {
  const transaction = {
    nonce: BigInt(nonce),
    gasLimit: 1n,
    maxFeePerGas: 10n,
    value: 0n,
    raw: SMALL,
    ...fields,
  };
  return {
    hash: slotOf(made++),
    sender,
    body: { number: 1, index: 0 },
    sinceMs: 0,
    transaction,
  } as Candidate;
}

/** Accounts that each hold 1,000, where a transaction uses its gas limit and spends its value. */
class World {
  accounts = new Map();
  queue: readonly Candidate[] = [];

  async block(arrivals: Candidate[], { gasLimit = 10_000, baseFee = 10n, timeMs = 0 } = {}) {
    const ran: Candidate[] = [];
    const account = (sender) => this.accounts.get(sender) ?? { ...EMPTY_ACCOUNT, balance: 1000n };
    let gasLeft = gasLimit;
    const block: Filling = {
      timeMs,
      baseFee,
      minBaseFee: 5n,
      gasLimit,
      account,
      gasLeft: () => gasLeft,
      forbids: () => undefined,
      execute: async (each) => {
        const { nonce, balance } = account(each.sender);
        assert.equal(each.transaction.nonce, nonce);
        this.accounts.set(each.sender, {
          nonce: nonce + 1n,
          balance: balance - each.transaction.value,
        });
        gasLeft -= Number(each.transaction.gasLimit);
        ran.push(each);
        return undefined;
      },
    };
    const filled = await fillBlock(block, this.queue, arrivals);
    this.queue = filled.queue;
    assert(gasLeft >= 0);
    return { ...filled, ran };
  }
}

const range = (length: number, first = 0) => Array.from({ length }, (_, index) => first + index);
const hashes = (items) => items.map(({ hash }) => hash);

describe('the carry-over queue', () => {
  it("lands one sender's 1,000 transactions, in whatever order and blocks they come", () =>
    fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(range(1000), { minLength: 1000 }),
        fc.integer({ min: 50, max: 1000 }),
        async (nonces, size) => {
          const world = new World();
          const ran = [];
          while (nonces.length > 0) {
            const result = await world.block(
              nonces.splice(0, size).map((nonce) => candidate('a', nonce)),
            );
            ran.push(...result.ran.map(({ transaction }) => Number(transaction.nonce)));
          }
          assert.deepEqual(ran, range(1000));
        },
      ),
      { seed: 1, numRuns: 10 },
    ));

  it('accounts for each transaction once, and keeps none that could have run', () => {
    const fields = fc.record({
      gasLimit: fc.bigInt(1n, 6n),
      maxFeePerGas: fc.bigInt(9n, 11n),
      value: fc.constantFrom(0n, 0n, 600n),
    });
    const arrival = fc.tuple(fc.constantFrom('a', 'b'), fc.nat(4), fields);
    return fc.assert(
      fc.asyncProperty(fc.array(fc.array(arrival)), async (blocks) => {
        const world = new World();
        for (const block of blocks) {
          const arrivals = block.map((each) => candidate(...each));
          const given = hashes([...world.queue, ...arrivals]);
          const { ran, dropped, queue } = await world.block(
            [...arrivals, ...arrivals, ...world.queue],
            { gasLimit: 5 },
          );
          assert.deepEqual(hashes([...ran, ...dropped, ...queue]).sort(), given.sort());
          const gasLeft = ran.reduce((left, { transaction }) => left - transaction.gasLimit, 5n);
          for (const { sender, transaction } of queue) {
            const isDue = transaction.nonce === (world.accounts.get(sender)?.nonce ?? 0n);
            assert(!isDue || transaction.maxFeePerGas < 10n || transaction.gasLimit > gasLeft);
          }
        }
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('runs the queue before the delivery, once there is room and the fee allows', async () => {
    const world = new World();
    const [first, second, cheap, late] = [
      candidate('a', 0),
      candidate('b', 0),
      candidate('c', 0, { maxFeePerGas: 9n }),
      candidate('d', 0),
    ];
    assert.deepEqual((await world.block([first, second, cheap], { gasLimit: 1 })).ran, [first]);
    assert.deepEqual((await world.block([late], { baseFee: 9n })).ran, [second, cheap, late]);
  });

  it('gives a nonce to the first rival that can pay the fee, and says why others are dropped', async () => {
    const rivals = [9n, 10n, 11n].map((maxFeePerGas) => candidate('a', 1, { maxFeePerGas }));
    const others = [
      candidate('a', 0),
      candidate('b', 0, { value: 991n }),
      candidate('c', 0, { gasLimit: 11n }),
    ];
    const { ran, dropped } = await new World().block([...rivals, ...others], { gasLimit: 10 });
    assert.deepEqual(ran, [others[0], rivals[1]]);
    assert.deepEqual(dropped, [
      { hash: rivals[2].hash, reason: 'nonce too low' },
      { hash: others[1].hash, reason: 'insufficient funds for gas * price + value' },
      { hash: others[2].hash, reason: 'exceeds block gas limit' },
      { hash: rivals[0].hash, reason: 'nonce too low' },
    ]);
  });

  it('drops a fee cap that no base fee can reach, and gives room to a low one last', async () => {
    const free = candidate('a', 0, { maxFeePerGas: 4n });
    const cheap = range(MAX_QUEUED).map((index) => candidate(`s${index}`, 0, { maxFeePerGas: 5n }));
    const { dropped, released } = await new World().block([free, ...cheap, candidate('b', 9)]);
    assert.deepEqual(dropped, [
      { hash: free.hash, reason: 'max fee per gas less than block base fee' },
    ]);
    assert.deepEqual(released, [cheap.at(-1)!.hash]);
  });

  it('lets an entry go when it expires', async () => {
    const world = new World();
    const early = candidate('a', 1);
    assert.deepEqual((await world.block([early], { timeMs: QUEUE_EXPIRY_MS - 1 })).queue, [early]);
    const { queue, released } = await world.block([], { timeMs: QUEUE_EXPIRY_MS });
    assert.deepEqual([queue, released], [[], [early.hash]]);
  });

  it('is bounded by sender, count and bytes, and lets go of those furthest from their turn', async () => {
    const one = range(MAX_QUEUED_PER_SENDER + 1, 1)
      .map((nonce) => candidate('a', nonce))
      .reverse();
    assert.deepEqual((await new World().block(one)).released, [one[0].hash]);

    const crowd = range(MAX_QUEUED).map((index) => candidate(`s${index}`, 2));
    assert.deepEqual((await new World().block([...crowd, candidate('a', 1)])).released, [
      crowd.at(-1)!.hash,
    ]);

    const raw = new Uint8Array(MAX_QUEUED_BYTES / 256);
    const large = range(257, 1).map((nonce) => candidate('a', nonce, { raw }));
    assert.deepEqual((await new World().block(large)).released, [large[256].hash]);
  });

  it('is encoded as the store decodes it', () => {
    const queue = [candidate(ZERO_ADDRESS, 1), candidate(ZERO_ADDRESS, 2)];
    assert.deepEqual(new Uint8Array(encodeQueue(queue)), c.encode(queueCodec, queue));
  });
});
