import { Command } from 'commander';
import { addressArgument, withNodeOptions } from '../owner/options.js';
import type { StakeStatusOptions } from '../owner/stake-status.js';
import { examples } from '../shared/examples.js';

export function stakeStatusCommand(): Command {
  return withNodeOptions(new Command('stake-status'))
    .description("show a node's stake, backing, commission, rewards and uptime")
    .option('--delegator <address>', "also show this account's delegation", addressArgument)
    .addHelpText('after', examples('dexon stake-status --datadir my-node'))
    .action(async (options: StakeStatusOptions) =>
      (await import('../owner/stake-status.js')).stakeStatus(options),
    );
}
