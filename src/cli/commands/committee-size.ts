import { Command, InvalidArgumentError, Option } from 'commander';
import {
  formatProbability,
  MAX_SEARCHED_SIZE,
  securityBits,
  smallestCommittee,
} from '../../consensus/epoch/committee-risk.js';
import { UserError } from '../../util/user-error.js';
import { examples } from '../shared/examples.js';
import { integerArgument } from '../shared/integer-argument.js';

interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

interface Options {
  readonly nodes: number;
  readonly byzantine: Fraction;
  readonly failureBits: number;
}

/** Reads 1/4, 0.25 or 25% without rounding. */
function fractionArgument(text: string): Fraction {
  const match = /^(\d*)(?:\.(\d+))?\s*(?:(%)|\/\s*(\d+))?$/.exec(text.trim());
  const [, whole = '', decimals = '', percent, divisor = '1'] = match ?? [];
  const numerator = BigInt(whole + decimals);
  const denominator = 10n ** BigInt(decimals.length) * BigInt(percent ? 100 : divisor);
  if (whole + decimals !== '' && numerator < denominator) return { numerator, denominator };
  throw new InvalidArgumentError('It must be a share below 1, such as 1/4, 0.25 or 25%.');
}

function report({ nodes, byzantine: share, failureBits }: Options): string {
  const byzantine = Number((BigInt(nodes) * share.numerator) / share.denominator);
  const odds = smallestCommittee({ nodes, byzantine }, failureBits);
  if (odds === undefined) {
    const limit = Math.min(nodes, MAX_SEARCHED_SIZE);
    throw new UserError(
      `no committee of up to ${limit} members is that safe with ${byzantine} of ${nodes} nodes Byzantine: the share must be further below 1/3`,
    );
  }
  return [
    `Byzantine nodes:     ${byzantine} of ${nodes}`,
    `Failure probability: ${formatProbability(securityBits(odds))}`,
    `Committee size:      ${odds.size}`,
  ].join('\n');
}

export function committeeSizeCommand(): Command {
  return new Command('committee-size')
    .description('find the smallest committee that is safe with a given probability')
    .requiredOption('--nodes <count>', 'size of the node set', integerArgument(1, 10_000_000))
    .addOption(
      new Option('--byzantine <share>', 'share of the nodes that are Byzantine')
        .argParser(fractionArgument)
        .default(fractionArgument('1/4'), '1/4'),
    )
    .option(
      '--failure-bits <bits>',
      'allow a failure probability of 2^-bits',
      integerArgument(1, 256),
      40,
    )
    .addHelpText(
      'after',
      examples('dexon committee-size --nodes 10000 --byzantine 1/4 --failure-bits 40'),
    )
    .action((options: Options) => console.log(report(options)));
}
