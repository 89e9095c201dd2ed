import { Command } from 'commander';
import type { DelegateOptions } from '../owner/delegations.js';
import { amountArgument, withOwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function delegateCommand(): Command {
  return withOwnerOptions(new Command('delegate'))
    .description("back somebody's node with your coins, and share in its rewards")
    .requiredOption('--amount <DXN>', 'how much to lock', amountArgument)
    .addHelpText('after', examples('dexon delegate --node ADDRESS --amount 500 --keystore me.json'))
    .action(async (options: DelegateOptions) =>
      (await import('../owner/delegations.js')).delegate(options),
    );
}
