/** A network of version 1 has voted for 2, and a storm breaks around the hand-over. */
import assert from 'node:assert/strict';
import { momentOf, MOMENTS } from '../adversary/adversary.js';
import type { Random } from '../random.js';
import { World, type Setup } from '../world.js';
import * as storm from './storm.js';

/** With one faulty node, whom version 1's floor of four members keeps under a third. */
const SHAPES: [number, Partial<Setup>][] = [
  [4, { nodes: 4, config: { chains: 1 } }],
  [2, { nodes: 4, config: { chains: 2 } }],
  [1, { nodes: 5, config: { chains: 1 } }],
  [1, { nodes: 6, config: { chains: 1, notarySetSize: 4, crsSetSize: 4 } }],
];

export async function upgrade(random: Random): Promise<World> {
  const shape = random.weighted(SHAPES);
  const { weather, ...disks } = storm.roughConditions(random);
  const world = new World({
    ...shape,
    ...disks,
    seed: random.next(),
    config: { ...shape.config, protocolVersion: 1, epochMs: 1000 },
    governance: () => ({ protocolVersion: 2 }),
  });
  storm.corruptSome(world, random);
  storm.skewClocks(world, random);

  const moment = random.pick([...MOMENTS, 'hand-over', 'hand-over', 'first block']);
  const isDue = ({ chain: { ledger } }) => ledger.epoch.number > 0 || momentOf(ledger) === moment;
  await storm.reach(world.start(), `the ${moment}`, () => world.nodes.some(isDue));
  const stormMs = random.between(500, 3000);
  world.network.weather = weather;
  for (const fault of [storm.crashSome, storm.partition]) {
    world.scheduler.after(random.between(0, 300), () => fault(world, random));
  }
  storm.brewStorm(world, random, stormMs);
  await world.run(stormMs);

  await storm.recover(world, random, 2);
  const versions = world.checks.epochs.slice(0, 3).map(({ config }) => config.protocolVersion);
  assert.deepEqual(versions, [1, 2, 2]);
  return world;
}
