/** The seed picks a network and blind faults: bad weather, partitions, crashes and misbehaviour. */
import type { Random } from '../random.js';
import { World, type Setup } from '../world.js';
import { brewStorm, corruptSome, recover, roughConditions, skewClocks } from './storm.js';

/**
 * Shapes are few, so that their genesis ceremonies can be reused from seed to seed. Each comes with
 * its weight: the smallest that tolerate a fault reach the same states at a fraction of the cost.
 */
const SHAPES: [number, Partial<Setup>][] = [
  [2, { nodes: 1, config: { chains: 2 } }],
  [12, { nodes: 4, config: { chains: 1 } }],
  [6, { nodes: 4, config: { chains: 2 } }],
  [2, { nodes: 4, config: { chains: 1, protocolVersion: 1 } }],
  [2, { nodes: 4, config: { chains: 2, protocolVersion: 1 } }],
  [1, { nodes: 4, config: { chains: 2 }, fullNodes: 1 }],
  [1, { nodes: 4, config: { chains: 4 } }],
  [1, { nodes: 4, config: { chains: 4, groups: 2 } }],
  [1, { nodes: 5, config: { chains: 2 } }],
  [1, { nodes: 6, config: { chains: 1 } }],
  [2, { nodes: 6, config: { chains: 2, notarySetSize: 4, crsSetSize: 4 } }],
  [1, { nodes: 7, config: { chains: 1 } }],
];

export async function faults(random: Random, shape = random.weighted(SHAPES)): Promise<World> {
  const { config, ...rest } = shape;
  const hasEpochs = random.chance(0.3);
  const laterChains = random.pick([config.chains, config.chains, (config.groups ?? 1) + 1]);
  const world = new World({
    ...rest,
    ...roughConditions(random),
    seed: random.next(),
    config: { ...config, ...(hasEpochs && { epochMs: 1500 }) },
    performsDuties: hasEpochs,
    governance: () => ({ chains: laterChains }),
  });
  const stormMs = random.between(1000, 5000);
  corruptSome(world, random);
  skewClocks(world, random);
  brewStorm(world, random, stormMs);
  await world.start().run(stormMs);
  await recover(world, random, hasEpochs ? 1 : 0);
  return world;
}
