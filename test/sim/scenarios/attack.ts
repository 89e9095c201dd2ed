/** The adversary has as many nodes as every committee tolerates, and a plan drawn from the seed. */
import { maxFaulty } from '../../../src/consensus/model/quorum.js';
import { Adversary, MOMENTS, type Plan, type Strike } from '../adversary/adversary.js';
import { BEHAVIOURS, corrupt } from '../byzantine/index.js';
import type { Random } from '../random.js';
import { World, type Setup } from '../world.js';
import { reach, recover } from './storm.js';

/** Every active node sits on every committee. At 7, losing one honest seat would be enough. */
const WHOLE: [number, Partial<Setup>][] = [
  [4, { nodes: 4, config: { chains: 1 } }],
  [1, { nodes: 4, config: { chains: 2 } }],
  [2, { nodes: 4, newcomers: 1, config: { chains: 1 } }],
  [1, { nodes: 5, config: { chains: 1 } }],
  [4, { nodes: 7, config: { chains: 1 } }],
];

const SAMPLED: [number, Partial<Setup>][] = [
  [2, { nodes: 16, config: { chains: 1, notarySetSize: 4, crsSetSize: 4 } }],
  [1, { nodes: 16, config: { chains: 2, notarySetSize: 4, crsSetSize: 4 } }],
  [2, { nodes: 16, config: { chains: 1, notarySetSize: 7, crsSetSize: 7 } }],
];

/** Long enough that an idle chain passes a first attempt's deadline. */
const PAST_DEADLINE_MS = 8000;

function drawStrike(world: World, random: Random, moment: Strike['moment']): Strike {
  const { nodes, honest } = world;
  const tolerated = maxFaulty(nodes.length);
  const traffic = random.pick(['outgoing', 'outgoing', 'incoming', 'system messages'] as const);
  // One is enough to shrink a committee, and one more than is tolerated fails its key generation.
  const count = random.pick([1, 1, tolerated, tolerated + 1]);
  return {
    moment,
    victims: random.sample(honest, count),
    traffic,
    shortestMs: random.pick([0, 0, 1000, 5000]),
    longestMs: random.pick([random.between(0, PAST_DEADLINE_MS), PAST_DEADLINE_MS]),
  };
}

export function drawPlan(world: World, random: Random): Plan {
  const aimed = random.sample(MOMENTS, random.integer(1, 3));
  const strikes = MOMENTS.filter((moment) => aimed.includes(moment)).map((moment) =>
    drawStrike(world, random, moment),
  );
  return { strikes, boldness: random.pick([0.05, 0.2]) };
}

export async function attack(random: Random, shape = random.weighted(WHOLE)): Promise<World> {
  const { nodes, config } = shape;
  const world = new World({
    ...shape,
    seed: random.next(),
    config: { ...config, epochMs: 1000 },
    weather: { minDelayMs: 1, maxDelayMs: random.pick([10, 100]) },
    maxExecutionMs: random.pick([1, 50]),
  });
  const tolerated = maxFaulty(Math.min(nodes, config.notarySetSize ?? nodes));
  const faulty = random.sample(world.nodes.slice(0, nodes), tolerated);
  for (const node of faulty) {
    if (random.chance(0.3)) corrupt(world, node, random.pick(Object.keys(BEHAVIOURS)));
    else node.behaviour = (message) => [message];
  }
  const adversary = new Adversary(world, faulty, drawPlan(world, random));

  world.start().submit(random.pick(world.honest));
  await reach(world, "the plan's end", () => adversary.isDone);
  await recover(world, random, 1);
  return world;
}

export const sampledAttack = (random: Random) => attack(random, random.weighted(SAMPLED));
