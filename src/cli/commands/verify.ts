import { Command, InvalidArgumentError } from 'commander';
import type { VerifyOptions } from '../actions/verify-report.js';
import { addressArgument, withRpcOption } from '../owner/options.js';
import { blockArgument, naturalOf } from '../shared/block-argument.js';
import { examples } from '../shared/examples.js';

function slotArgument(text: string, before: bigint[] = []): bigint[] {
  const slot = naturalOf(text);
  if (slot !== undefined && slot < 2n ** 256n) return [...before, slot];
  throw new InvalidArgumentError('It must be a number of up to 32 bytes, such as 3 or 0x1f.');
}

export function verifyCommand(): Command {
  return withRpcOption(new Command('verify'))
    .description('check a block from the genesis file or a checkpoint, trusting no node')
    .option('--genesis <file>', "the network's genesis.json, from a source you trust")
    .option('--checkpoint <text>', 'trust this line from "dexon checkpoint" instead')
    .option('--block <number>', 'the block to check', blockArgument, 'latest')
    .option('--account <address>', "also prove this account's state", addressArgument)
    .option('--slot <number...>', "also prove these slots of the account's storage", slotArgument)
    .option('--json', 'print one JSON object')
    .addHelpText(
      'after',
      examples(
        'dexon verify --genesis .devnet/genesis.json --block 12',
        'dexon verify --checkpoint "$(cat checkpoint.txt)"',
      ),
    )
    .action(async (options: VerifyOptions) => {
      const { verifyReport } = await import('../actions/verify-report.js');
      console.log(await verifyReport(options));
    });
}
