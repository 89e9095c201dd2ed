import { Command } from 'commander';
import { withRpcOption, type RpcOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function proposalsCommand(): Command {
  return withRpcOption(new Command('proposals'))
    .description('show the configuration and the open proposals')
    .addHelpText('after', examples('dexon proposals --rpc http://127.0.0.1:8545'))
    .action(async (options: RpcOptions) =>
      (await import('../owner/proposals.js')).listProposals(options),
    );
}
