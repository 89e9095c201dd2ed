/** One run of the fault simulator: the seed picks a network and its faults, and then they end. */
import assert from 'node:assert/strict';
import { maxFaulty } from '../../src/consensus/model/quorum.js';
import { BEHAVIOURS, corrupt } from './byzantine/index.js';
import { Random } from './random.js';
import { World, type Setup } from './world.js';

const CALM = { minDelayMs: 5, maxDelayMs: 40 };
/** Enough for timeouts that have grown to their cap, and for a key generation to be tried again. */
const RECOVERY_MS = 120_000;
const BLOCKS_AFTER_HEALING = 3;

/**
 * Shapes are few, so that their genesis ceremonies can be reused from seed to seed. Each comes with
 * its weight: the smallest that tolerate a fault reach the same states at a fraction of the cost.
 */
const SHAPES: [number, Partial<Setup>][] = [
  [2, { nodes: 1, config: { chains: 2 } }],
  [14, { nodes: 4, config: { chains: 1 } }],
  [8, { nodes: 4, config: { chains: 2 } }],
  [1, { nodes: 4, config: { chains: 2 }, fullNodes: 1 }],
  [1, { nodes: 4, config: { chains: 4 } }],
  [1, { nodes: 4, config: { chains: 4, groups: 2 } }],
  [1, { nodes: 5, config: { chains: 2 } }],
  [1, { nodes: 6, config: { chains: 1 } }],
  [2, { nodes: 6, config: { chains: 2, notarySetSize: 4, crsSetSize: 4 } }],
  [1, { nodes: 7, config: { chains: 1 } }],
];
const WEIGHTED_SHAPES = SHAPES.flatMap(([weight, shape]) => Array(weight).fill(shape));

export async function runScenario(seed: number, shape?: Partial<Setup>): Promise<World> {
  const random = new Random(`scenario ${seed}`);
  const { config, ...rest } = shape ?? random.pick(WEIGHTED_SHAPES);
  const hasEpochs = random.chance(0.3);
  const laterChains = random.pick([config.chains, config.chains, (config.groups ?? 1) + 1]);
  const world = new World({
    ...rest,
    seed,
    config: { ...config, ...(hasEpochs && { epochMs: 1500 }) },
    performsDuties: hasEpochs,
    governance: () => ({ chains: laterChains }),
    maxSyncMs: random.pick([1, 10, 100]),
    maxExecutionMs: random.pick([1, 20, 200]),
    weather: {
      minDelayMs: 1,
      maxDelayMs: random.pick([10, 100, 400, 1200]),
      loss: random.pick([0, 0, 0.05, 0.3]),
      duplication: random.pick([0, 0.2]),
    },
  });
  const stormMs = random.between(1000, 5000);
  const at = (action: () => void) => world.scheduler.after(random.between(0, stormMs), action);
  corruptSome(world, random);
  for (const node of world.nodes)
    node.skewMs = random.pick([0, 0, 1, 3]) * random.between(-500, 500);
  for (let count = random.integer(0, 3); count > 0; count--) at(() => partition(world, random));
  for (let count = random.integer(0, 3); count > 0; count--) at(() => crashSome(world, random));
  if (world.setup.nodes >= 4 && random.chance(0.3)) {
    at(() => random.pick(world.nodes).deleteChain());
  }
  for (let count = random.integer(1, 8); count > 0; count--) {
    at(() => world.submit(random.pick(world.honest), random.pick(['alice', 'bob'])));
  }
  await world.start().run(stormMs);

  world.network.weather = CALM;
  world.network.isCut = () => false;
  world.start().submit(random.pick(world.honest));
  const goal = Math.max(0, world.checks.chain.length - 1) + BLOCKS_AFTER_HEALING;
  const done = () => (!hasEpochs || world.checks.epochs.length > 1) && world.hasReached(goal);
  assert(await world.run(RECOVERY_MS, done), `no progress after healing: ${describe(world)}`);

  return world;
}

function corruptSome(world: World, random: Random): void {
  const { nodes, config } = world.setup;
  const tolerated = maxFaulty(Math.min(nodes, config.notarySetSize ?? nodes));
  const victims = random.sample(world.nodes.slice(0, nodes), random.chance(0.7) ? tolerated : 0);
  for (const node of victims) corrupt(world, node, random.pick(Object.keys(BEHAVIOURS)));
}

/** Two sides, for a while. Some cuts hold in one direction only. */
function partition({ network, nodes, scheduler }: World, random: Random): void {
  const side = nodes.map(() => random.chance(0.5));
  const oneWay = random.chance(0.4);
  const isCut = (from: number, to: number) => side[from] !== side[to] && (!oneWay || side[from]);
  network.isCut = isCut;
  scheduler.after(random.between(100, 3000), () => {
    if (network.isCut === isCut) network.isCut = () => false;
  });
}

function crashSome({ nodes, scheduler }: World, random: Random): void {
  for (const node of random.sample(
    nodes,
    random.pick([1, 1, Math.ceil(nodes.length / 2), nodes.length]),
  )) {
    node.crash();
    scheduler.after(random.between(0, 1500), () => node.start());
  }
}

function describe({ nodes, transactions }: World): string {
  const states = nodes.map(({ chain, behaviour }) => {
    const progress = `block ${chain.number} of epoch ${chain.ledger.epoch.number}`;
    return `${behaviour?.name ?? 'honest'} at ${progress}, ${chain.executed.size} executed`;
  });
  return `${transactions.size} sent; ${states.join('; ')}`;
}
