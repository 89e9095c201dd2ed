/** A made-up version 3 is approved while too few nodes run it. It waits, or is withdrawn. */
import assert from 'node:assert/strict';
import { quorum } from '../../../src/consensus/model/quorum.js';
import { RULES, type Rules } from '../../../src/consensus/model/rules.js';
import type { SimulatedNode } from '../node.js';
import type { Random } from '../random.js';
import { World } from '../world.js';
import { brewStorm, reach, recover } from './storm.js';

/** While `action` runs, the table has a version 3 with the rules of 2. Nodes still start at 2. */
export async function withVersion3<T>(action: () => Promise<T>): Promise<T> {
  (RULES as Rules[]).push({ ...RULES[1], version: 3 });
  try {
    return await action();
  } finally {
    (RULES as Rules[]).pop();
  }
}

export function installVersion3(nodes: readonly SimulatedNode[]): void {
  for (const node of nodes) {
    node.crash();
    node.version = 3;
    node.start();
  }
}

async function rehearse(random: Random, isWithdrawn: boolean): Promise<World> {
  const nodes = random.pick([4, 4, 5]);
  let withdrawnFrom = Infinity;
  const world = new World({
    seed: random.next(),
    nodes,
    config: { chains: 1, epochMs: 1000 },
    governance: (epoch) => ({ protocolVersion: epoch < withdrawnFrom ? 3 : 2 }),
  });
  const { epochs } = world.checks;
  const versionNow = () => epochs.at(-1).config.protocolVersion;
  const queue = random.sample(world.nodes, nodes);
  installVersion3(queue.splice(0, quorum(nodes) - 1));
  brewStorm(world, random, 1500);
  await world.start().run(1500);
  await recover(world, random, 1);
  assert.equal(versionNow(), 2, 'it waits for a quorum');

  if (isWithdrawn) {
    // As with a vote, the elections that have opened still go by what was approved then.
    const from = (withdrawnFrom = epochs.length);
    await reach(world, 'the withdrawal', () => world.hasReached(0, from));
    installVersion3(queue);
    await recover(world, random, from + 1);
    assert.equal(versionNow(), 2, 'it stays withdrawn');
    return world;
  }
  installVersion3(queue.splice(0, 1));
  await reach(world, 'version 3', () => versionNow() === 3 && queue.every(({ isUp }) => !isUp));
  await recover(world, random);
  installVersion3(queue);
  await recover(world, random);
  return world;
}

export function version3(random: Random, isWithdrawn = random.chance(0.4)): Promise<World> {
  return withVersion3(() => rehearse(random, isWithdrawn));
}
