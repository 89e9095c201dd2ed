import { Command, Option } from 'commander';
import type { StakeOptions } from '../owner/deposits.js';
import { amountArgument, withOwnerOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';

export function stakeCommand(): Command {
  const registration = new Option(
    '--registration <text>',
    "what dexon init --owner printed, in place of the node's folder",
  );
  return withOwnerOptions(new Command('stake'))
    .description('register a node and lock its deposit, or add to the deposit')
    .requiredOption('--amount <DXN>', 'how much to lock', amountArgument)
    .addOption(registration.conflicts(['datadir', 'node']))
    .addHelpText(
      'after',
      examples('dexon stake --datadir my-node --amount 1000 --keystore owner.json'),
    )
    .action(async (options: StakeOptions) => (await import('../owner/deposits.js')).stake(options));
}
