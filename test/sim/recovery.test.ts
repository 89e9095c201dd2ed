import assert from 'node:assert/strict';
import { LINGER_BLOCKS } from '../../src/consensus/host/vote-log.js';
import { World } from './world.js';

describe('recovery, on the virtual clock', () => {
  it('goes on when all nodes crash at any point of a height', async () => {
    const weather = { minDelayMs: 10, maxDelayMs: 10 };
    const world = new World({ config: { chains: 1 }, weather }).start();
    for (let crashAtMs = 5; crashAtMs < 70; crashAtMs += 6) {
      await world.run(60);
      world.submit(world.nodes[0]);
      await world.run(crashAtMs);
      for (const node of world.nodes) node.crash();
      assert(await world.start().run(30_000, () => world.hasReached()), `at ${crashAtMs} ms`);
    }
  });

  it('resyncs a deleted chain across epochs without signing twice, and then votes again', async () => {
    const world = new World({ config: { chains: 1, epochMs: 1000 } }).start();
    const [first, second] = world.nodes;
    assert(await world.run(60_000, () => world.checks.epochs.length > 2));
    const { number } = first.chain;
    first.deleteChain();
    world.network.isCut = (_, to) => to === 0;
    await world.start().run(1500);
    world.network.isCut = () => false;
    assert(await world.run(60_000, () => world.hasReached(number)));

    second.crash();
    world.submit(first);
    assert(await world.run(60_000, () => world.hasReached()));
  });

  it('keeps the vote log small', async () => {
    const world = new World({ nodes: 1 }).start();
    assert(await world.run(60_000, () => world.hasReached(40)));
    assert(world.nodes[0].disk.stored.length <= (LINGER_BLOCKS + 2) * 2 * 4);
  });

  it('changes the number of chains between epochs, with nodes outside some committees', async () => {
    const config = { chains: 2, notarySetSize: 4, crsSetSize: 4, epochMs: 1000 };
    const governance = (epoch) => ({ chains: [3, 1][epoch] ?? 1 });
    const world = new World({ nodes: 6, fullNodes: 1, config, governance }).start();
    while (world.checks.epochs.length < 3) {
      world.submit(world.nodes[6]);
      assert(await world.run(60_000, () => world.hasReached()));
    }
    assert.deepEqual(
      world.checks.epochs.map((epoch) => epoch.config.chains),
      [2, 3, 1],
    );
    assert(world.checks.epochs.some(({ committees }) => committees.length > 1));
  });

  it('stops when version 1 hands over to a version that it does not know', async () => {
    const setup = {
      nodes: 1,
      config: { epochMs: 1000, protocolVersion: 1 },
      governance: () => ({ protocolVersion: 99 }),
    };
    await assert.rejects(
      new World(setup).start().run(60_000),
      /protocol version 99.*Upgrade dexon/,
    );
  });
});
