/**
 * The chance that a committee drawn at random has more than t Byzantine members (paper §4.5,
 * Table 1). The distribution is hypergeometric, and is counted here in exact integers.
 */
import type { Config } from '../model/epoch.js';
import { maxFaulty } from '../model/quorum.js';

export interface Population {
  readonly nodes: number;
  readonly byzantine: number;
}

/** Of `all` the committees of this size, `failing` have more than t Byzantine members. */
export interface Odds {
  readonly size: number;
  readonly failing: bigint;
  readonly all: bigint;
}

/** The search stops here, which takes a few seconds to reach. */
export const MAX_SEARCHED_SIZE = 20_000;

/** The odds for sizes 1, 2, 3 and so on, each from the one before in a few multiplications. */
function* oddsBySize({ nodes, byzantine }: Population): Generator<Odds> {
  let all = 1n;
  let failing = 0n;
  /** Committees with exactly t Byzantine members, which one more would tip. */
  let brink = 1n;
  let t = 0;
  for (let size = 1; size <= nodes; size++) {
    const outside = BigInt(nodes - size + 1);
    const tipped = brink * BigInt(byzantine - t);
    // Each committee arises from `size` smaller ones.
    all = (all * outside) / BigInt(size);
    failing = (failing * outside + tipped) / BigInt(size);
    if (maxFaulty(size) > t) {
      t += 1;
      brink = tipped / BigInt(t);
      failing -= brink;
    } else {
      const honest = size - t;
      brink = (brink * BigInt(nodes - byzantine - honest + 1)) / BigInt(honest);
    }
    yield { size, failing, all };
  }
}

/** A size above the node count means the whole node set. */
export function failureOdds(population: Population, size: number): Odds {
  for (const odds of oddsBySize(population)) {
    if (odds.size === Math.min(size, population.nodes)) return odds;
  }
  throw new RangeError('a committee needs at least one member');
}

/** The smallest committee that fails with a probability of at most 2^−bits. */
export function smallestCommittee(population: Population, bits: number): Odds | undefined {
  for (const odds of oddsBySize(population)) {
    if (odds.failing << BigInt(bits) <= odds.all) return odds;
    if (odds.size === MAX_SEARCHED_SIZE) break;
  }
  return undefined;
}

function log2(value: bigint): number {
  const shift = Math.max(0, value.toString(2).length - 53);
  return shift + Math.log2(Number(value >> BigInt(shift)));
}

/** −log2 of the probability, and Infinity if it is zero. For display only. */
export function securityBits({ failing, all }: Pick<Odds, 'failing' | 'all'>): number {
  return log2(all) - log2(failing);
}

/** Rounds towards the greater risk. */
export function formatProbability(bits: number): string {
  if (bits === Infinity) return '0';
  if (bits >= 7) return `2^-${(Math.floor(bits * 10) / 10).toFixed(1)}`;
  return `${Math.min(100, Math.ceil(1000 * 2 ** -bits) / 10)}%`;
}

/** The weakest setting in the paper's table: a fifth of the nodes, and 2^−40. */
const ASSUMED_BYZANTINE_ONE_IN = 5;
const GOOD_BITS = 40;

/** One line on what these committee sizes risk in an epoch, for genesis creation and proposals. */
export function committeeRisk(
  nodes: number,
  config: Pick<Config, 'chains' | 'notarySetSize' | 'crsSetSize'>,
): { readonly text: string; readonly poor: boolean } {
  if (Math.min(config.notarySetSize, config.crsSetSize) >= nodes) {
    const text = `every node sits on every committee, which tolerates ${maxFaulty(nodes)} Byzantine of ${nodes}`;
    return { text, poor: false };
  }
  const population = { nodes, byzantine: Math.floor(nodes / ASSUMED_BYZANTINE_ONE_IN) };
  const notaries = failureOdds(population, config.notarySetSize);
  const crsSet = failureOdds(population, config.crsSetSize);
  // The union bound, over the notary sets and the CRS set.
  const bits = securityBits({
    failing: BigInt(config.chains) * notaries.failing * crsSet.all + crsSet.failing * notaries.all,
    all: notaries.all * crsSet.all,
  });
  const risk =
    bits === Infinity
      ? 'no committee can be a third or more Byzantine'
      : 'some committee is a third or more Byzantine ' +
        `with probability up to ${formatProbability(bits)} in each epoch`;
  const text = `with ${population.byzantine} of ${nodes} nodes Byzantine, ${risk}`;
  return { text, poor: bits < GOOD_BITS };
}
