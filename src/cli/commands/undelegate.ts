import { Command } from 'commander';
import type { UndelegateOptions } from '../owner/delegations.js';
import { amountArgument, withOwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function undelegateCommand(): Command {
  return withOwnerOptions(new Command('undelegate'))
    .description('stop backing a node, and start the unbonding period')
    .option('--amount <DXN>', 'undelegate only this much', amountArgument)
    .addHelpText(
      'after',
      examples('dexon undelegate --node ADDRESS --amount 500 --keystore me.json'),
    )
    .action(async (options: UndelegateOptions) =>
      (await import('../owner/delegations.js')).undelegate(options),
    );
}
