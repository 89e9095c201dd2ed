import assert from 'node:assert/strict';
import { makesCutOff } from '../../src/consensus/agreement/leader-election.js';
import { MAX_UNEXECUTED_HEIGHTS } from '../../src/consensus/engine/epoch-session.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import { World } from './world.js';

const DELAY_MS = 20;

/** Only the network takes time, and always the same. */
async function quietWorld() {
  const weather = { minDelayMs: DELAY_MS, maxDelayMs: DELAY_MS };
  const world = new World({ config: { chains: 4 }, weather, maxSyncMs: 0, maxExecutionMs: 0 });
  world.start();
  const isSettled = () => world.nodes[0].chain.ledger.next !== undefined;
  assert(await world.run(60_000, isSettled), 'the next epoch is prepared');
  await world.run(300);
  return world;
}

async function delaysToReceipt(world: World): Promise<number> {
  const sentAtMs = world.scheduler.nowMs;
  const hash = world.submit(world.nodes[0]);
  assert(await world.run(10_000, () => world.nodes[0].chain.isExecuted(hash)));
  return (world.scheduler.nowMs - sentAtMs) / DELAY_MS;
}

async function assertWaitsTwice(world: World): Promise<void> {
  const delays = [];
  while (delays.length < 3) {
    delays.push(await delaysToReceipt(world));
    await world.run(300);
  }
  assert.deepEqual(
    delays.map((count) => count * DELAY_MS > 500),
    [true, true, false],
  );
  assert.equal(delays[2], 5);
}

describe('pace, on the virtual clock', () => {
  it('gives a receipt five message delays after submission, and idles at a block a second', async () => {
    const world = await quietWorld();
    assert.equal(await delaysToReceipt(world), 5);
    const before = world.nodes[0].chain.number;
    await world.run(3500);
    assert.equal(world.nodes[0].chain.number - before, 3);
  });

  it('stops waiting for a notary that is down', async () => {
    const world = await quietWorld();
    world.nodes[3].crash();
    await assertWaitsTwice(world);
  });

  it('stops waiting for a notary that proposes on only some chains', async () => {
    const world = await quietWorld();
    const isWithheld = ({ type, slot }) => type === 'proposal' && slot.chain === 1;
    world.nodes[3].behaviour = (message) => (isWithheld(message) ? [] : [message]);
    await assertWaitsTwice(world);
  });

  it('does not spin for a transaction behind a nonce gap', async () => {
    const world = await quietWorld();
    world.submit({ submit() {} });
    world.submit(world.nodes[0]);
    const before = world.nodes[0].chain.number;
    await world.run(2000);
    assert(world.nodes[0].chain.number - before <= 2);
  });

  it('stops growing a chain that is too far ahead of execution', async () => {
    const world = new World({ nodes: 1, config: { chains: 1 }, maxExecutionMs: 1e12 }).start();
    await world.run(100_000);
    const { lattice } = world.nodes[0].running.replica.engine.session;
    assert.equal(lattice.nextHeight(0), MAX_UNEXECUTED_HEIGHTS);
  });

  it('lets all of a small notary set propose, and about eight of a large one', () => {
    const crs = keccakHex(Uint8Array.of(1));
    const tickets = Array.from({ length: 10_000 }, (_, index) =>
      keccak256(Buffer.from(`${index}`)),
    );
    const passing = (size) => tickets.filter((ticket) => makesCutOff(crs, ticket, size)).length;
    assert.equal(passing(8), 10_000);
    assert(Math.abs(passing(100) - 800) < 100);
  });
});
