/** Runs of the simulator. Time is virtual: only the network takes any. */
import assert from 'node:assert/strict';
import { maxFaulty } from '../../src/consensus/model/quorum.js';
import { rulesOf } from '../../src/consensus/model/rules.js';
import { bytesOrderedBy, leave, packJunk } from '../../test/consensus/engine/junk.js';
import { corrupt } from '../../test/sim/byzantine/index.js';
import { World, type Setup } from '../../test/sim/world.js';

/** 40 to 120 ms one way, and 100 Mbit/s out of each node. */
const WIDE_AREA = { minDelayMs: 40, maxDelayMs: 120, bytesPerMs: 12_500 };
const LAYERS = 5;
const TIMEOUT_MS = 600_000;

/** In the middle of an epoch: its roll call and key generation, which come once, are left out. */
function midEpoch(setup: Partial<Setup>): World {
  const quiet = { weather: WIDE_AREA, maxSyncMs: 0, maxExecutionMs: 0, performsDuties: false };
  return new World({ ...quiet, ...setup });
}

/** `transfers` is how many the block gas limit holds. The chains share them equally. */
export async function measureChains(chains: number, transfers: number) {
  const gasLimit = 21_000 * transfers;
  const config = { chains, gasLimit, notarySetSize: 7, crsSetSize: 7 };
  const world = midEpoch({ nodes: 16, config }).start();
  const { nodes, scheduler, checks } = world;

  const latenciesMs = [];
  for (const node of nodes.slice(0, 5)) {
    const sentAtMs = scheduler.nowMs;
    const hash = world.submit(node);
    assert(await world.run(TIMEOUT_MS, () => node.chain.isExecuted(hash)));
    latenciesMs.push(scheduler.nowMs - sentAtMs);
    await world.run(400);
  }

  for (let user = 0; user < (LAYERS + 3) * transfers; user++) {
    world.submit(nodes[user % nodes.length], `user ${user}`);
  }
  const first = checks.chain.length + 1;
  assert(await world.run(TIMEOUT_MS, () => checks.chain.length > first + LAYERS));
  const blocks = checks.chain.slice(first + 1, first + 1 + LAYERS);
  const ordered = blocks.reduce((sum, { full }) => sum + full.bodies.length, 0);
  const seconds = (blocks.at(-1).atMs - checks.chain[first].atMs) / 1000;
  const latencyMs = latenciesMs.sort((a, b) => a - b)[2];
  const perSecond = Math.round(ordered / seconds);
  return { chains, transfers, perSecond, latencyMs: Math.round(latencyMs) };
}

export async function measureNodes(count: number) {
  const world = midEpoch({ nodes: count, config: { chains: 4 } }).start();
  assert(await world.run(TIMEOUT_MS, () => world.checks.chain.length > 1));
  for (const { endpoint } of world.nodes) Object.assign(endpoint.sent, { payloads: 0, bytes: 0 });
  assert(await world.run(TIMEOUT_MS, () => world.checks.chain.length > 3));
  assert(world.hasReached(2), 'every node keeps up');

  const perBlock = (unit: string) => world.nodes.map(({ endpoint }) => endpoint.sent[unit] / 2);
  const mean = (values: number[]) => Math.round(values.reduce((a, b) => a + b) / values.length);
  const [payloads, kilobytes] = [perBlock('payloads'), perBlock('bytes').map((b) => b / 1000)];
  return {
    nodes: count,
    meanMessages: mean(payloads),
    mostMessages: Math.round(Math.max(...payloads)),
    meanKilobytes: mean(kilobytes),
    mostKilobytes: Math.round(Math.max(...kilobytes)),
  };
}

export async function measureRounds(nodes: number, attack: string, heights: number) {
  const world = midEpoch({ nodes, config: { chains: 1 } });
  const faulty = maxFaulty(nodes);
  for (const node of world.nodes.slice(0, faulty)) corrupt(world, node, attack);
  assert(await world.start().run(TIMEOUT_MS * 10, () => world.checks.chain.length > heights));
  const rounds = [...world.checks.latticeBlocks.keys()].map((hash) => world.checks.roundOf(hash));
  const mean = Number((rounds.reduce((a, b) => a + b) / rounds.length).toFixed(2));
  return { nodes, faulty, attack, heights: rounds.length, mean, worst: Math.max(...rounds) };
}

/** What one faulty notary of four gets stored, once the first 32 MiB of its allowance are spent. */
export async function measureJunk(protocolVersion: number, perSecond: number, seconds: number) {
  const config = { protocolVersion, chains: 4 };
  const world = new World({ config, performsDuties: false }).start();
  const faulty = world.nodes[3];
  if (rulesOf(world.checks.epochs[0]).allowances) leave(world, faulty, 0);
  packJunk(faulty);
  for (let tick = 0; tick < seconds * Math.max(1, perSecond); tick++) {
    if (perSecond > 0) world.submit(world.nodes[tick % 3], `user ${tick}`);
    await world.run(1000 / Math.max(1, perSecond));
  }
  const gigabytesADay = Number(((bytesOrderedBy(world, faulty) / seconds) * 86_400e-9).toFixed(2));
  return {
    protocolVersion,
    perSecond,
    seconds,
    blocks: world.checks.chain.length - 1,
    gigabytesADay,
  };
}
