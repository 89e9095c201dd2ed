/** The share of one core that ordering takes when each chain makes a block a second. */
import { Command } from 'commander';
import { Compaction, groupOf, startPosition } from '../src/consensus/ordering/compaction.js';
import { keccakHex } from '../src/crypto/hash.js';
import { at } from '../src/util/at.js';
import { printTable } from './table.js';

/** How many of another chain's blocks a chain holds when it makes its block at this height. */
const PATTERNS = {
  /** All chains start a height together. */
  lockstep: (height) => height,
  /** Chains take turns through the second, and see each block at once. */
  staggered: (height, chain, other) => (other < chain ? height + 1 : height),
  /** As staggered, but a block takes a quarter of a second to be seen. */
  delayed: (height, chain, other, chains) =>
    Math.floor(height + (chain - other) / chains - 0.25) + 1,
};

function blocksAt(height, { chains, groups }, pattern, seconds) {
  const all = Array.from({ length: chains }, (_, chain) => chain);
  return all.map((chain) => ({
    chain,
    height,
    hash: keccakHex(Buffer.from(`${chain}/${height}`)),
    timestampMs: 1000 * height + Math.floor((1000 * chain) / chains),
    last: height === seconds - 1,
    acks: all
      .filter((other) => other !== chain && groupOf(other, groups) === groupOf(chain, groups))
      .map((other) => ({ chain: other, height: pattern(height, chain, other, chains) - 1 }))
      .filter((ack) => ack.height >= 0),
  }));
}

function measure(shape, pattern, seconds) {
  const compaction = new Compaction(shape, startPosition(shape, 0));
  let [cpuUs, delivered, deliveries] = [0, 0, 0];
  for (let height = 0; height < seconds; height++) {
    const blocks = blocksAt(height, shape, pattern, seconds);
    const before = process.cpuUsage();
    const output = blocks.flatMap((block) => compaction.add(block));
    const { user, system } = process.cpuUsage(before);
    cpuUs += user + system;
    deliveries += output.length;
    for (const ordered of output) delivered += ordered.blocks.length;
  }
  if (delivered !== shape.chains * seconds) throw new Error('some blocks were not delivered');
  return [deliveries, Math.round(cpuUs / delivered), `${(cpuUs / seconds / 1e4).toFixed(1)}%`];
}

const { shapes, seconds } = new Command('npm run bench:ordering --')
  .option('--shapes <chains/groups...>', 'lattices to order', ['90', '256', '1024/4', '1024/16'])
  .option('--seconds <count>', 'blocks in each chain', Number, 20)
  .parse()
  .opts();

const rows = shapes.flatMap((text) => {
  const numbers = text.split('/').map(Number);
  const shape = { chains: at(numbers, 0), groups: numbers[1] ?? 1 };
  return Object.entries(PATTERNS).map(([name, pattern]) => {
    return [shape.chains, shape.groups, name, ...measure(shape, pattern, seconds)];
  });
});
printTable(['Chains', 'Groups', 'Pattern', 'Deliveries', 'µs a block', 'Of one core'], rows);
