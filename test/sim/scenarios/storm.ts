/** The faults that scenarios are made of, and the progress that must follow when they end. */
import assert from 'node:assert/strict';
import { maxFaulty } from '../../../src/consensus/model/quorum.js';
import { BEHAVIOURS, corrupt } from '../byzantine/index.js';
import type { Random } from '../random.js';
import type { Setup, User, World } from '../world.js';

const CALM = { minDelayMs: 5, maxDelayMs: 40 };
/** Enough for timeouts that have grown to their cap, and for a key generation to be tried again. */
const RECOVERY_MS = 120_000;
const BLOCKS_AFTER_HEALING = 3;
const USERS: readonly User[] = ['alice', 'bob'];

export function roughConditions(random: Random): Partial<Setup> {
  return {
    maxSyncMs: random.pick([1, 10, 100]),
    maxExecutionMs: random.pick([1, 20, 200]),
    weather: {
      minDelayMs: 1,
      maxDelayMs: random.pick([10, 100, 400, 1200]),
      loss: random.pick([0, 0, 0.05, 0.3]),
      duplication: random.pick([0, 0.2]),
    },
  };
}

/** Seven times in ten, as many nodes as every committee tolerates. */
export function corruptSome(world: World, random: Random): void {
  const { nodes, config } = world.setup;
  const tolerated = maxFaulty(Math.min(nodes, config.notarySetSize ?? nodes));
  const victims = random.sample(world.nodes.slice(0, nodes), random.chance(0.7) ? tolerated : 0);
  for (const node of victims) corrupt(world, node, random.pick(Object.keys(BEHAVIOURS)));
}

export function skewClocks({ nodes }: World, random: Random): void {
  for (const node of nodes) node.skewMs = random.pick([0, 0, 1, 3]) * random.between(-500, 500);
}

/** Partitions, crashes, a deleted chain and users' transactions, all within this time from now. */
export function brewStorm(world: World, random: Random, stormMs: number, users = USERS): void {
  const at = (action: () => void) => world.scheduler.after(random.between(0, stormMs), action);
  for (let count = random.integer(0, 3); count > 0; count--) at(() => partition(world, random));
  for (let count = random.integer(0, 3); count > 0; count--) at(() => crashSome(world, random));
  if (world.setup.nodes >= 4 && random.chance(0.3)) {
    at(() => random.pick(world.nodes).deleteChain());
  }
  for (let count = random.integer(1, 8); count > 0; count--) {
    at(() => world.submit(random.pick(world.honest), random.pick(users)));
  }
}

/** Two sides, for a while. Some cuts hold in one direction only. */
export function partition({ network, nodes, scheduler }: World, random: Random): void {
  const side = nodes.map(() => random.chance(0.5));
  const oneWay = random.chance(0.4);
  const isCut = (from: number, to: number) => side[from] !== side[to] && (!oneWay || side[from]);
  network.isCut = isCut;
  scheduler.after(random.between(100, 3000), () => {
    if (network.isCut === isCut) network.isCut = () => false;
  });
}

export function crashSome({ nodes, scheduler }: World, random: Random): void {
  const count = random.pick([1, 1, Math.ceil(nodes.length / 2), nodes.length]);
  for (const node of random.sample(nodes, count)) {
    node.crash();
    scheduler.after(random.between(0, 1500), () => node.start());
  }
}

export function calm(world: World): void {
  world.network.weather = CALM;
  world.network.isCut = () => false;
  world.start();
}

export async function reach(world: World, goal: string, isReached: () => boolean): Promise<void> {
  assert(await world.run(RECOVERY_MS, isReached), `${goal} did not come: ${describe(world)}`);
}

/** Ends the faults. Every honest node must then execute every transaction, and reach this epoch. */
export async function recover(
  world: World,
  random: Random,
  epoch = 0,
  user = USERS[0],
): Promise<void> {
  const { checks } = world;
  calm(world);
  world.submit(random.pick(world.honest.filter(({ isUp }) => isUp)), user);
  const goal = Math.max(0, checks.chain.length - 1) + BLOCKS_AFTER_HEALING;
  await reach(world, 'progress after healing', () => world.hasReached(goal, epoch));
}

function describe({ nodes, transactions }: World): string {
  const states = nodes.map(({ chain, behaviour }) => {
    const progress = `block ${chain.number} of epoch ${chain.ledger.epoch.number}`;
    return `${behaviour ? behaviour.name || 'faulty' : 'honest'} at ${progress}, ${chain.executed.size} executed`;
  });
  return `${transactions.size} sent; ${states.join('; ')}`;
}
