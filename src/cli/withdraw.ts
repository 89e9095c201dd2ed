import { Command } from 'commander';
import { examples } from './examples.js';
import { withOwnerOptions, type OwnerOptions } from './owner/options.js';

export function withdrawCommand(): Command {
  return withOwnerOptions(new Command('withdraw'))
    .description('take back what was unstaked, after its lock-up, with any rewards')
    .addHelpText('after', examples('dexon withdraw --datadir my-node --keystore owner.json'))
    .action(async (options: OwnerOptions) =>
      (await import('./owner/deposits.js')).withdraw(options),
    );
}
