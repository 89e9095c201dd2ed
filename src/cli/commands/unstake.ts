import { Command } from 'commander';
import type { UnstakeOptions } from '../owner/deposits.js';
import { amountArgument, withOwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function unstakeCommand(): Command {
  return withOwnerOptions(new Command('unstake'))
    .description('leave the validator set, and start the unbonding period')
    .option('--amount <DXN>', 'unstake only this much, and stay in the set', amountArgument)
    .addHelpText('after', examples('dexon unstake --datadir my-node --keystore owner.json'))
    .action(async (options: UnstakeOptions) =>
      (await import('../owner/deposits.js')).unstake(options),
    );
}
