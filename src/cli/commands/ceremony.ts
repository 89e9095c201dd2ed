import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import type { CeremonyFlags, FounderFlags } from '../actions/ceremony-steps.js';
import { examples } from '../shared/examples.js';

const TEMPLATE = new URL('../../../genesis/template.json', import.meta.url);

const steps = (): Promise<typeof import('../actions/ceremony-steps.js')> =>
  import('../actions/ceremony-steps.js');

export function ceremonyCommand(): Command {
  const ceremony = new Command('ceremony')
    .summary("make a new network's genesis with its other founders")
    .description(
      "Makes a new network's genesis. Its founders generate the first threshold keys together, " +
        'through public files, so that nobody ever holds the whole secret.',
    )
    .addHelpText(
      'after',
      examples(
        'dexon ceremony template > network.json',
        'dexon ceremony deal --datadir my-node',
        'dexon ceremony review --datadir my-node',
        'dexon ceremony finish',
      ),
    );

  ceremony
    .command('template')
    .description("print a network's definition, for the founders to fill in")
    .addHelpText('after', examples('dexon ceremony template > network.json'))
    .action(() => {
      const template = JSON.parse(readFileSync(TEMPLATE, 'utf8')) as object;
      const time = new Date().toISOString().replace(/\.\d+/, '');
      console.log(JSON.stringify({ ...template, time }, null, 2));
    });

  founderStep(ceremony, 'deal')
    .description("step 1, by each founder: write this node's dealing")
    .action(async (flags: FounderFlags) => (await steps()).deal(flags));

  founderStep(ceremony, 'review')
    .description('step 2, by each founder: check all the dealings, and write a review')
    .action(async (flags: FounderFlags) => (await steps()).review(flags));

  step(ceremony, 'finish')
    .description('step 3, by anyone: make the genesis from all the dealings and reviews')
    .option('--out <file>', 'where to write it', 'genesis.json')
    .addHelpText('after', examples('dexon ceremony finish --out genesis.json'))
    .action(async (flags: CeremonyFlags & { out: string }) => (await steps()).finish(flags));

  return ceremony;
}

function step(ceremony: Command, name: string): Command {
  return ceremony
    .command(name)
    .option('--network <file>', "the network's definition", 'network.json')
    .option('--dir <dir>', "the folder of the founders' dealings and reviews", 'ceremony');
}

function founderStep(ceremony: Command, name: string): Command {
  return step(ceremony, name)
    .requiredOption('--datadir <dir>', 'the folder that "dexon init" made')
    .addHelpText('after', examples(`dexon ceremony ${name} --datadir my-node`));
}
