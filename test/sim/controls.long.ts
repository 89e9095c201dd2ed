import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { activeElection } from '../../src/consensus/epoch/active-election.js';
import { version1Election } from '../../src/consensus/epoch/version-1-election.js';
import { Adversary } from './adversary/adversary.js';
import { FORGERS } from './adversary/forgeries.js';
import { installVersion3, withVersion3 } from './scenarios/version-3.js';
import { World } from './world.js';

const config = { chains: 1, epochMs: 1000 };

describe("the simulator's checks, on a planted fault,", function () {
  this.timeout(900_000);
  afterEach(() => mock.restoreAll());

  it('notice an election that leaves out an unheard node', async () => {
    mock.method(activeElection, 'elect', version1Election.elect);
    const world = new World({ nodes: 5, config }).start();
    world.nodes[4].crash();
    await assert.rejects(world.run(60_000), /a committee is not the one that was drawn/);
  });

  it('notice contracts that drop an honest node', async () => {
    const world = new World({ config }).start();
    for (const registry of world.registries) registry.nodes = registry.nodes.slice(1);
    await assert.rejects(world.run(60_000), /an honest node is not active after missing 0/);
  });

  it('notice a version that starts without a quorum', () =>
    withVersion3(async () => {
      const world = new World({ nodes: 1, config, governance: () => ({ protocolVersion: 3 }) });
      installVersion3(world.nodes);
      world.nodes[0].version = 2;
      await assert.rejects(world.run(60_000), /version 3 starts without a quorum/);
    }));

  it('notice a proof that is accepted although it should be false', async () => {
    const { seal } = FORGERS;
    mock.method(FORGERS, 'seal', (...inputs) => ({ ...seal(...inputs), isSound: false }));
    const world = new World({ config });
    new Adversary(world, world.nodes.slice(2), { strikes: [], forgeries: ['seal'] });
    await assert.rejects(world.start().run(60_000), /a false 'sealed' was accepted/);
  });
});
