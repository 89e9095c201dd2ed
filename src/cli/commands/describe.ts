import { Command, InvalidArgumentError } from 'commander';
import { plainText } from '../../system/staking-figures.js';
import { withOwnerOptions } from '../owner/options.js';
import type { DescribeOptions } from '../owner/profile.js';
import { examples } from '../shared/examples.js';

function textArgument(text: string): string {
  const trimmed = text.trim();
  if (plainText(trimmed) === trimmed) return trimmed;
  throw new InvalidArgumentError('It must be one line, without control characters.');
}

export function describeCommand(): Command {
  return withOwnerOptions(new Command('describe'))
    .description('give a node a name and a web address, for delegators to see')
    .option('--name <text>', 'up to 64 bytes', textArgument)
    .option('--website <text>', 'up to 128 bytes', textArgument)
    .addHelpText(
      'after',
      examples('dexon describe --datadir my-node --name "My node" --keystore owner.json'),
    )
    .action(async (options: DescribeOptions) =>
      (await import('../owner/profile.js')).describeNode(options),
    );
}
