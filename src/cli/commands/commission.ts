import { Command, InvalidArgumentError } from 'commander';
import { parsePercent } from '../../system/staking-figures.js';
import { withOwnerOptions } from '../owner/options.js';
import type { CommissionOptions } from '../owner/profile.js';
import { examples } from '../shared/examples.js';

function percentArgument(text: string): bigint {
  const basisPoints = parsePercent(text);
  if (basisPoints !== undefined) return basisPoints;
  throw new InvalidArgumentError('It must be from 0 to 100 with up to two decimals, such as 7.5.');
}

export function commissionCommand(): Command {
  return withOwnerOptions(new Command('commission'))
    .description("set the owner's cut of a node's rewards")
    .requiredOption(
      '--percent <P>',
      'a higher one applies after an unbonding period',
      percentArgument,
    )
    .addHelpText(
      'after',
      examples('dexon commission --datadir my-node --percent 5 --keystore owner.json'),
    )
    .action(async (options: CommissionOptions) =>
      (await import('../owner/profile.js')).setCommission(options),
    );
}
