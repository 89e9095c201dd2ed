import { Command } from 'commander';
import { withOwnerOptions, type OwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function withdrawCommand(): Command {
  return withOwnerOptions(new Command('withdraw'))
    .description('take back what has finished unbonding, with any rewards')
    .addHelpText('after', examples('dexon withdraw --datadir my-node --keystore owner.json'))
    .action(async (options: OwnerOptions) =>
      (await import('../owner/payouts.js')).withdraw(options),
    );
}
