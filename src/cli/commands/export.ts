import { Command } from 'commander';
import type { ExportFlags } from '../actions/export-report.js';
import { blockArgument } from '../shared/block-argument.js';
import { examples } from '../shared/examples.js';

export function exportCommand(): Command {
  return new Command('export')
    .summary("write the state at a block as go-ethereum's alloc, to relaunch from")
    .description(
      "Writes a stopped node's state as go-ethereum's alloc, which a ceremony takes. The system " +
        'contracts are left out, and what they hold for someone is added to that balance.',
    )
    .requiredOption('--datadir <dir>', "the node's folder")
    .option('--block <number>', 'the block whose state to write', blockArgument, 'latest')
    .option('--out <file>', 'where to write it', 'alloc.json')
    .option('--raw', "write the state exactly, so that it has the block's state root")
    .addHelpText('after', examples('dexon export --datadir my-node --block 1200 --out alloc.json'))
    .action(async (flags: ExportFlags) => {
      const { exportReport } = await import('../actions/export-report.js');
      console.log(await exportReport(flags));
    });
}
