import { Command } from 'commander';
import { withOwnerOptions, type OwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function unjailCommand(): Command {
  return withOwnerOptions(new Command('unjail'))
    .description('return a node that was jailed, or pushed off the waiting list')
    .addHelpText('after', examples('dexon unjail --datadir my-node --keystore owner.json'))
    .action(async (options: OwnerOptions) =>
      (await import('../owner/deposits.js')).unjail(options),
    );
}
