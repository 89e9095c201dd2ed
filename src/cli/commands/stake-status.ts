import { Command } from 'commander';
import { withNodeOptions, type NodeOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function stakeStatusCommand(): Command {
  return withNodeOptions(new Command('stake-status'))
    .description("show a node's deposit, rewards and lock-up")
    .addHelpText('after', examples('dexon stake-status --datadir my-node'))
    .action(async (options: NodeOptions) =>
      (await import('../owner/deposits.js')).stakeStatus(options),
    );
}
