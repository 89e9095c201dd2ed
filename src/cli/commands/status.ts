import { Command } from 'commander';
import type { StatusFlags } from '../actions/status-report.js';
import { withRpcOption } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function statusCommand(): Command {
  return withRpcOption(new Command('status'), { anyNode: false })
    .summary('say whether a node is synced, staked and elected')
    .description(
      'Says whether a node is synced, staked and elected, and if not, what it waits for.',
    )
    .option('--datadir <dir>', "the node's folder, in place of --rpc")
    .option('--json', 'print one JSON object')
    .addHelpText('after', examples('dexon status --datadir my-node', 'dexon status --json'))
    .action(async (flags: StatusFlags) => {
      await (await import('../actions/status-report.js')).printStatus(flags);
    });
}
