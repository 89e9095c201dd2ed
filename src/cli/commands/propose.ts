import { Command } from 'commander';
import { amountArgument, withOwnerOptions } from '../owner/options.js';
import type { ProposeOptions } from '../owner/proposals.js';
import { examples } from '../shared/examples.js';
import { integerArgument } from '../shared/integer-argument.js';

/** The contract has the real bounds, which depend on the network. */
const count = integerArgument(1, 2 ** 32 - 1);

export function proposeCommand(): Command {
  return withOwnerOptions(new Command('propose'))
    .description("propose changes to the network's configuration, with this node's vote")
    .option('--chains <n>', 'number of chains', count)
    .option('--groups <n>', 'number of ordering groups', count)
    .option('--notary-set-size <n>', "most members of a chain's committee", count)
    .option('--crs-set-size <n>', 'most members of the committee that seals blocks', count)
    .option('--lambda-ms <ms>', "expected bound on a message's delay", count)
    .option('--epoch-seconds <s>', 'length of an epoch', count)
    .option('--gas-limit <gas>', 'gas limit of a block', count)
    .option('--min-stake <DXN>', "least that a node's owner must stake", amountArgument)
    .option(
      '--protocol-version <n>',
      'version of the rules; the running one withdraws the next',
      count,
    )
    .addHelpText(
      'after',
      examples('dexon propose --datadir my-node --chains 6 --keystore owner.json'),
    )
    .action(async (options: ProposeOptions) =>
      (await import('../owner/proposals.js')).propose(options),
    );
}
