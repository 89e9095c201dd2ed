/** `npm run bench:scale [-- chains nodes rounds junk]`. With both of the first two, it redraws the plot. */
import { writeFileSync } from 'node:fs';
import { measureChains, measureJunk, measureNodes, measureRounds } from './experiments.js';
import { plot } from './plot.js';

const CHAINS = [1, 2, 4, 8, 16, 32];
/** The block gas limit, in plain transfers: the same for any number of chains, or so much for each. */
const FIXED_TRANSFERS = 128;
const TRANSFERS_PER_CHAIN = 32;
const NODES = [16, 64, 250, 1000];
const ATTACKS = ['twoProposals', 'staggeredProposals'];

const named = process.argv.slice(2);

async function table<T, R>(name: string, cases: T[], measure: (each: T) => Promise<R>) {
  if (named.length > 0 && !named.includes(name)) return undefined;
  const rows: R[] = [];
  for (const each of cases) rows.push(await measure(each));
  console.table(rows);
  return (column: keyof R) => rows.map((row) => row[column] as number);
}

const fixed = await table('chains', CHAINS, (chains) => measureChains(chains, FIXED_TRANSFERS));
const growing = await table('chains', CHAINS, (chains) =>
  measureChains(chains, TRANSFERS_PER_CHAIN * chains),
);
const byNodes = await table('nodes', NODES, measureNodes);
const attacked = [4, 7, 10].flatMap((nodes) => ATTACKS.map((attack) => ({ nodes, attack })));
await table('rounds', attacked, ({ nodes, attack }) => measureRounds(nodes, attack, 100));
const loads = [1, 2].flatMap((version) => [0, 10].map((perSecond) => ({ version, perSecond })));
await table('junk', loads, ({ version, perSecond }) =>
  measureJunk(version, perSecond, perSecond > 0 ? 15 : 60),
);

if (fixed && growing && byNodes) {
  const chains = { xLabel: 'chains', xs: CHAINS };
  const nodes = { xLabel: 'nodes', xs: NODES };
  const load = (mean, most) => ({ 'mean node': byNodes(mean), 'busiest node': byNodes(most) });
  const svg = plot([
    {
      ...chains,
      title: 'Transactions ordered a second',
      series: { 'fixed gas limit': fixed('perSecond'), 'gas limit × chains': growing('perSecond') },
    },
    { ...chains, title: 'Submission to receipt, ms', series: { simulated: fixed('latencyMs') } },
    {
      ...nodes,
      title: 'Messages sent for each block',
      series: load('meanMessages', 'mostMessages'),
    },
    { ...nodes, title: 'kB sent for each block', series: load('meanKilobytes', 'mostKilobytes') },
  ]);
  writeFileSync(new URL('../../docs/reference/scale.svg', import.meta.url), svg);
}
