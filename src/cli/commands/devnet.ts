import { resolve } from 'node:path';
import { Command, Option } from 'commander';
import { MAX_PORT, type SettingFlags } from '../../config/settings.js';
import { MAX_CHAINS } from '../../consensus/model/limits.js';
import { PROTOCOL_VERSION } from '../../consensus/model/rules.js';
import type { PrepareOptions } from '../../devnet/prepare-devnet.js';
import { DEFAULT_SHAPE, MAX_VALIDATORS } from '../../devnet/shape.js';
import { UserError } from '../../util/user-error.js';
import { examples } from '../shared/examples.js';
import { integerArgument } from '../shared/integer-argument.js';
import { addSettingOptions } from '../shared/setting-options.js';
import { aborted, stopRequest } from '../shared/stop-request.js';

const WEEK_SECONDS = 7 * 24 * 3600;

/** The settings that can be the same for every validator. */
const SHARED_SETTINGS = [
  'rpcHost',
  'allowedHosts',
  'corsOrigins',
  'archive',
  'addressIndex',
  'chainCacheMb',
  'logLevel',
  'logFormat',
] as const;

interface DevnetFlags extends PrepareOptions {
  readonly datadir: string;
  readonly initOnly?: boolean;
  readonly upgrade?: boolean;
}

export function devnetCommand(): Command {
  const { validators, chains, groups, epochSeconds, protocolVersion } = DEFAULT_SHAPE;
  // The defaults are not commander's: a flag left out means whatever the stored network has.
  const command = new Command('devnet')
    .summary('run a local network')
    .description('Creates a local network, or resumes the one in the folder, and runs it.')
    .option(
      '--validators <n>',
      `processes (default: ${validators})`,
      integerArgument(1, MAX_VALIDATORS),
    )
    .option(
      '--chains <n>',
      `chains in the lattice (default: ${chains})`,
      integerArgument(1, MAX_CHAINS),
    )
    .option('--groups <n>', `ordering groups (default: ${groups})`, integerArgument(1, MAX_CHAINS))
    .option(
      '--epoch-seconds <s>',
      `epoch length (default: ${epochSeconds})`,
      integerArgument(1, WEEK_SECONDS),
    )
    .option(
      '--protocol-version <n>',
      `the rules that a new network starts with (default: ${protocolVersion})`,
      integerArgument(1, PROTOCOL_VERSION),
    )
    .option(
      '--port <port>',
      'validator i serves RPC on port + i (default: 8545)',
      integerArgument(0, MAX_PORT),
    )
    .option('--datadir <dir>', "the network's folder", '.devnet')
    .option('--reset', 'delete the stored network and start a new one')
    .addOption(
      new Option('--upgrade', "cast the owners' votes for the latest protocol version").conflicts(
        'initOnly',
      ),
    )
    .option('--init-only', 'write the files and exit');
  const settingFlags = addSettingOptions(command, SHARED_SETTINGS);
  return command
    .addHelpText(
      'after',
      examples('dexon devnet', 'dexon devnet --validators 7 --port 9545 --datadir seven'),
    )
    .action((flags: DevnetFlags) => runCommand(flags, settingFlags()));
}

async function runCommand(flags: DevnetFlags, settingFlags: SettingFlags): Promise<void> {
  const signal = stopRequest();
  const { readOverrides } = await import('../../config/read-settings.js');
  const overrides = readOverrides(settingFlags);
  const options = { ...flags, port: flags.port ?? overrides.rpcPort };
  if (flags.initOnly) return writeDevnet(options);

  const { startDevnet } = await import('../../devnet/start-devnet.js');
  const shared = SHARED_SETTINGS.filter((name) => name in overrides);
  const allGone = new AbortController();
  const starting = startDevnet({
    ...options,
    signal,
    // Each validator would tell the same news.
    settings: { logLevel: 'warn', ...Object.fromEntries(shared.map((n) => [n, overrides[n]])) },
    onLine: (index, line) => console.error(labelled(index, line)),
    onExit(index, reason) {
      if (signal.aborted) return;
      const folder = resolve(flags.datadir, `node-${index}`);
      const message = `stopped: ${reason}; to start it again: dexon node --datadir ${folder}`;
      console.error(labelled(index, message));
      const isOver = starting.then(({ validators }) => validators.every(({ pid }) => !pid));
      isOver.then(
        (over) => over && allGone.abort(),
        () => undefined,
      );
    },
  });
  const devnet = await starting.catch((error: unknown) => {
    if (signal.aborted) process.exit(0);
    throw error;
  });
  try {
    const { banner } = await import('../actions/devnet-banner.js');
    const { upgradeAdvice, upgradeDevnet } = await import('../actions/devnet-upgrade.js');
    const protocol = await (flags.upgrade ? upgradeDevnet : upgradeAdvice)(devnet.rpcUrl);
    console.log(banner(devnet, { wasReset: flags.reset === true, protocol }));
    await Promise.race([aborted(signal), aborted(allGone.signal)]);
  } catch (error) {
    // Ctrl-C reaches the validators too, which then leave our questions unanswered.
    if (!signal.aborted) throw error;
  } finally {
    await devnet.stop();
  }
  if (!signal.aborted) throw new UserError('every validator has stopped');
  process.exit(0);
}

async function writeDevnet(options: DevnetFlags): Promise<void> {
  const { DevnetFolder } = await import('../../devnet/devnet-folder.js');
  const { prepareDevnet } = await import('../../devnet/prepare-devnet.js');
  const folder = new DevnetFolder(resolve(options.datadir));
  const unlock = await folder.lock();
  const prepared = await prepareDevnet(folder, options).finally(unlock);
  console.log(`${prepared.isNew ? 'Wrote' : 'Kept'} the devnet in ${folder.root}. Its validators:`);
  for (const { root } of folder.nodes(prepared)) console.log(`  dexon node --datadir ${root}`);
}

/** A JSON line stays JSON. */
function labelled(index: number, line: string): string {
  return line.startsWith('{"') ? `{"node":${index},${line.slice(1)}` : `node-${index} ${line}`;
}
