import fc from 'fast-check';
import { keccakHex } from '../../../src/crypto/hash.js';

export const START_MS = 1_000_000;

/** Numbers in [0, 1) that a seed fixes. */
export function randomOf(seed) {
  const values = fc.noBias(fc.nat());
  let [batch, round] = [[], 0];
  return () => {
    if (batch.length === 0) batch = fc.sample(values, { seed: seed + round++, numRuns: 512 });
    return batch.pop() / 2 ** 31;
  };
}

const latestOf = (chain) => chain.at(-1);

/** How a proposer picks the block to ack from another chain's blocks so far. */
const ACK_STYLES = {
  honest: (chain, height) => chain[Math.min(height, chain.length) - 1],
  eager: latestOf,
  lossy: (chain, _, random) => (random() < 0.5 ? latestOf(chain) : undefined),
  byzantine: (chain, _, random) => chain[Math.floor(random() * (chain.length + 1))],
};

/**
 * A closed lattice, in the order in which it grew. Chains run at different speeds and close at
 * different heights; some blocks are empty ones; clocks are skewed, at times to before the start.
 */
export function growLattice({ chains, groups }, seed, maxHeight = 8) {
  const random = randomOf(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const usual = pick(Object.values(ACK_STYLES));
  const inTurn = random() < 0.5;
  const tickMs = pick([0, 1, 50]);
  const grown = Array.from({ length: chains }, () => []);
  const lengths = grown.map(() => (random() < 0.7 ? maxHeight : 1 + Math.floor(random() * 10)));
  const blocks = [];
  for (let turn = 0; grown.some((own) => !latestOf(own)?.last); turn++) {
    const chain = inTurn ? turn % chains : Math.floor(random() * chains);
    const own = grown[chain];
    if (latestOf(own)?.last) continue;
    const height = own.length;
    const last = height + 1 === lengths[chain];
    const isEmpty = !last && random() < 0.1;
    const style = random() < 0.85 ? usual : ACK_STYLES.byzantine;
    const acks = grown
      .filter((_, other) => !isEmpty && other !== chain && other % groups === chain % groups)
      .flatMap((other) => style(other, height, random) ?? [])
      .map((acked) => ({ chain: acked.chain, height: acked.height, hash: acked.hash }));
    const clockMs = START_MS + tickMs * (turn + Math.floor(random() * 20) - 10);
    const timestampMs = Math.max(latestOf(own)?.timestampMs ?? 0, isEmpty ? 0 : clockMs);
    const hash = keccakHex(Buffer.from(`${seed} ${chain} ${height}`));
    own.push({ chain, height, hash, acks, timestampMs, last });
    blocks.push(latestOf(own));
  }
  return blocks;
}

/** Another order of arrival, which keeps only each chain's own order. */
export function shuffle(blocks, seed) {
  const random = randomOf(seed);
  const queues = new Map(blocks.map(({ chain }) => [chain, []]));
  for (const block of blocks) queues.get(block.chain).push(block);
  // Some chains arrive far behind the others.
  const delays = new Map([...queues.keys()].map((chain) => [chain, random() < 0.2 ? 1 : 0]));
  return blocks
    .map(({ chain }) => ({ chain, at: delays.get(chain) + random() }))
    .sort((a, b) => a.at - b.at)
    .map(({ chain }) => queues.get(chain).shift());
}
