import { rmSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { SETTING_NAMES, type SettingFlags } from '../../config/settings.js';
import { examples } from '../shared/examples.js';
import { addSettingOptions } from '../shared/setting-options.js';
import { aborted, stopRequest } from '../shared/stop-request.js';

export function nodeCommand(): Command {
  const command = new Command('node')
    .summary('run one node')
    .description('Runs one node. Flags override the environment, which overrides config.json.')
    .requiredOption('--datadir <dir>', 'the folder that "dexon init" or "dexon devnet" made');
  const flags = addSettingOptions(command, SETTING_NAMES);
  return command
    .addHelpText('after', examples('dexon node --datadir my-node --log-format json'))
    .action(({ datadir }: { datadir: string }) => runNode(datadir, flags()));
}

async function runNode(datadir: string, flags: SettingFlags): Promise<void> {
  const stopping = stopRequest();
  const { openNodeFolder } = await import('../../config/node-folder.js');
  const folder = openNodeFolder(datadir, flags);
  const [{ createLogger }, { startNode }, { joinFromSnapshot }] = await Promise.all([
    import('../../node/log.js'),
    import('../../node/node.js'),
    import('../../snapshot/join.js'),
  ]);
  const log = createLogger(folder.settings);
  await joinFromSnapshot(folder, log, stopping).catch((error: unknown) => {
    if (stopping.aborted) process.exit(0);
    throw error;
  });
  const node = await startNode(folder, log);
  // Only now does this process hold the folder's lock, and with it the right to the pid file.
  writeFileSync(folder.paths.pid, `${process.pid}\n`);
  process.send?.({ rpcUrl: node.rpcUrl }, () => undefined);
  try {
    await Promise.race([node.stopped, aborted(stopping)]);
  } finally {
    rmSync(folder.paths.pid, { force: true });
  }
  log.info({ cause: (stopping.reason as Error).message }, 'node stopping');
  await node.stop();
  log.info('node stopped');
  process.exit(0);
}
