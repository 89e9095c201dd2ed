import { Command } from 'commander';
import { withRpcOption, type RpcOptions } from '../owner/options.js';
import { examples } from '../shared/examples.js';
import { integerArgument } from '../shared/integer-argument.js';

export function checkpointCommand(): Command {
  return withRpcOption(new Command('checkpoint'))
    .summary('print a recent point of the chain, for others to start from')
    .description(
      "Prints one line that names a recent block and its epoch's key, for the --checkpoint of " +
        '"dexon init" and "dexon verify". It is the word of that node, so ask one that you trust.',
    )
    .option(
      '--block <number>',
      'name this block and not the newest, to compare what two nodes say',
      integerArgument(1, Number.MAX_SAFE_INTEGER),
    )
    .addHelpText('after', examples('dexon checkpoint --rpc http://127.0.0.1:8545'))
    .action(async ({ rpc, block }: RpcOptions & { block?: number }) => {
      const { formatCheckpoint, httpRequest, takeCheckpoint } =
        await import('../../light/index.js');
      const { staleCheckpointWarning } = await import('../../light/checkpoint.js');
      const checkpoint = await takeCheckpoint(httpRequest(rpc), block);
      const warning = staleCheckpointWarning(checkpoint, Date.now());
      if (warning) console.error(`warning: ${warning}`);
      console.log(formatCheckpoint(checkpoint));
    });
}
