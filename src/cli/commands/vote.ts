import { Command } from 'commander';
import { withOwnerOptions } from '../owner/options.js';
import type { VoteOptions } from '../owner/proposals.js';
import { examples } from '../shared/examples.js';
import { integerArgument } from '../shared/integer-argument.js';

export function voteCommand(): Command {
  return withOwnerOptions(new Command('vote'))
    .description('vote for a proposal; to oppose one, do not vote')
    .requiredOption(
      '--proposal <id>',
      'its number in dexon proposals',
      integerArgument(1, 2 ** 32 - 1),
    )
    .addHelpText(
      'after',
      examples('dexon vote --datadir my-node --proposal 1 --keystore owner.json'),
    )
    .action(async (options: VoteOptions) => (await import('../owner/proposals.js')).vote(options));
}
