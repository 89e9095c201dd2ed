import { Command } from 'commander';
import { withOwnerOptions, type OwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function claimCommand(): Command {
  return withOwnerOptions(new Command('claim'))
    .description('take your rewards from a node that you own or delegate to')
    .addHelpText('after', examples('dexon claim --datadir my-node --keystore owner.json'))
    .action(async (options: OwnerOptions) => (await import('../owner/payouts.js')).claim(options));
}
