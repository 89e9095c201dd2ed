import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { BEHAVIOURS, corrupt } from './byzantine/index.js';
import { runScenario } from './scenarios/index.js';
import { World } from './world.js';

describe('the fault simulator', () => {
  for (const nodes of [1, 4, 5, 6, 7]) {
    it(`finds agreement and progress with ${nodes} nodes under delay, loss and a partition`, async () => {
      const weather = { minDelayMs: 1, maxDelayMs: 150, loss: 0.1, duplication: 0.1 };
      const world = new World({ seed: nodes, nodes, weather }).start();
      world.submit(world.nodes[0]);
      assert(await world.run(60_000, () => world.hasReached(1)));

      world.network.isCut = (from, to) => from % 2 !== to % 2;
      for (const node of world.nodes) world.submit(node);
      await world.run(3000);
      const duringCut = world.hasReached();
      world.network.isCut = () => false;
      assert.equal(duringCut, nodes === 1, 'neither half is a quorum');
      assert(await world.run(60_000, () => world.hasReached()));
    });
  }

  for (const name of Object.keys(BEHAVIOURS)) {
    it(`goes on with one of four nodes Byzantine: ${name}`, async () => {
      const world = new World({ seed: name });
      corrupt(world, world.nodes[3], name);
      world.start();
      // Enough heights that it holds the best ticket at some of them.
      for (let block = 1; block <= 4; block++) {
        for (const user of ['alice', 'bob']) world.submit(world.nodes[0], user);
        assert(await world.run(60_000, () => world.hasReached(block)));
      }
      const slashed = world.registries[0].slashed.length > 0;
      assert.equal(slashed, ['doubleVotes', 'twins', 'twoProposals'].includes(name));
    });
  }

  it('reports a fork when half of the nodes have twins', async () => {
    const world = new World();
    for (const node of world.nodes.slice(2)) corrupt(world, node, 'twins');
    const side = [0, 1, 0, 0, 1, 1];
    world.network.isCut = (from, to) => side[from] !== side[to];
    world.nodes[1].skewMs = 3;
    await assert.rejects(world.start().run(10_000), /fork at block 1/);
  });

  it('reports a double vote when a node loses its vote log', async () => {
    const world = new World().start();
    world.network.isCut = () => true;
    await world.run(1500);
    world.nodes[0].crash();
    world.nodes[0].disk.synced.clear();
    await assert.rejects(world.start().run(10_000), /an honest node signed twice/);
  });

  it('replays a seed exactly, in another process and with the signature shortcuts', async () => {
    const { fingerprint } = await runScenario(3);
    const command = ['run', '--silent', 'sim', '--', '--from', '3', '--seeds', '2', '--verbose'];
    const [same, other] = (await promisify(execFile)('npm', command)).stdout.split('\n');
    assert.equal(same, `seed 3 (faults) ends at ${fingerprint}`);
    assert.match(other, /^seed 4 \(faults\) ends at 0x/);
    assert(!other.endsWith(fingerprint));
  });
});
