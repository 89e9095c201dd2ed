import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { nodePaths } from '../../config/paths.js';
import { SETTING_NAMES, type SettingFlags } from '../../config/settings.js';
import { ZERO_ADDRESS, type Address } from '../../encoding/hex.js';
import { UserError } from '../../util/user-error.js';
import { examples } from '../shared/examples.js';
import { integerArgument } from '../shared/integer-argument.js';
import { addSettingOptions } from '../shared/setting-options.js';

interface InitFlags {
  readonly datadir: string;
  readonly genesis?: string;
  readonly checkpoint?: string;
  readonly owner?: string;
  readonly chainId?: number;
}

export function initCommand(): Command {
  const command = new Command('init')
    .summary("make a new node's keys and configuration")
    .description(
      "Makes a node's keys and configuration. Run again, it keeps the keys and adds what is given.",
    )
    .requiredOption('--datadir <dir>', "the node's folder")
    .option('--genesis <file>', "the network's genesis.json")
    .option(
      '--checkpoint <text>',
      'start from a state snapshot, trusting this line from "dexon checkpoint"',
    )
    .option('--owner <address>', 'print a registration with which this account can stake the node')
    .option(
      '--chain-id <id>',
      'in place of --genesis, for a founder of a new network',
      integerArgument(1, Number.MAX_SAFE_INTEGER),
    );
  const settingFlags = addSettingOptions(command, SETTING_NAMES);
  return command
    .addHelpText(
      'after',
      examples(
        'dexon init --datadir my-node --genesis genesis.json --peer /ip4/192.0.2.7/tcp/9303 --port 8645',
        'dexon init --datadir my-node --genesis genesis.json --peer /ip4/192.0.2.7/tcp/9303 --checkpoint "$(cat checkpoint.txt)"',
        'dexon init --datadir founder --chain-id 424242 --owner 0x70997970C51812dc3A010C7d01b50e0d17dc79C8',
      ),
    )
    .action((flags: InitFlags) => init(flags, settingFlags()));
}

async function init(flags: InitFlags, settingFlags: SettingFlags): Promise<void> {
  const { initFolder } = await import('../../config/init-folder.js');
  const { readGenesisFile } = await import('../../config/node-folder.js');
  const { readOverrides } = await import('../../config/read-settings.js');
  const { peerIdOf } = await import('../../network/peer-address.js');
  const { checkpointFor, writeCheckpointFile } = await import('../../snapshot/checkpoint-file.js');
  const { staleCheckpointWarning } = await import('../../light/checkpoint.js');
  const { createRegistration, formatRegistration } = await import('../../system/registration.js');

  const paths = nodePaths(flags.datadir);
  const genesisFile = flags.genesis ?? (existsSync(paths.genesis) ? paths.genesis : undefined);
  const genesis = genesisFile === undefined ? undefined : readGenesisFile(genesisFile);
  const chainId = genesis?.chainId ?? flags.chainId;
  if (chainId === undefined) {
    throw new UserError(
      "name the network's --genesis file, or the --chain-id of one yet to be made",
    );
  }
  if (flags.chainId !== undefined && flags.chainId !== chainId) {
    throw new UserError(
      `the genesis is of chain ${chainId}, not ${flags.chainId}; drop --chain-id`,
    );
  }
  const owner = flags.owner === undefined ? undefined : await readOwner(flags.owner);
  const checkpoint =
    flags.checkpoint === undefined ? undefined : checkpointFor(genesis, flags.checkpoint);
  const { keys, hasNewKeys, settings } = initFolder(paths, genesis, readOverrides(settingFlags));
  if (checkpoint) writeCheckpointFile(paths, { checkpoint, snapshot: true });

  const { address, publicKey } = keys.identity;
  const lines = [
    `${hasNewKeys ? 'Made a node' : 'Kept the keys'} in ${paths.root}`,
    `  Address  ${address}`,
    `  Peer id  ${peerIdOf(publicKey).toString()}`,
    `  Ports    ${settings.rpcPort} for RPC, ${settings.peerPort} for peers`,
    `Back up ${paths.key}: nothing else can replace it.`,
    '',
    owner === undefined
      ? "To stake from a wallet, run this again with --owner and the wallet's address."
      : `Registration for the owner ${owner}. It is not secret:\n` +
        formatRegistration(createRegistration(keys, { chainId, owner })),
  ];
  if (checkpoint) lines.push('', checkpointLine(checkpoint.number, paths.chain));
  if (genesis !== undefined) lines.push('', `Start it with: dexon node --datadir ${paths.root}`);
  console.log(lines.join('\n'));
  const warning = checkpoint && staleCheckpointWarning(checkpoint, Date.now());
  if (warning) console.error(`warning: ${warning}`);
}

function checkpointLine(number: number, chain: string): string {
  return existsSync(chain)
    ? `It trusts block ${number}, and keeps the blocks that it has. To start from a snapshot instead, delete ${chain}.`
    : `It trusts block ${number}, and will start from a state snapshot.`;
}

/** Mixed case is a checksum (EIP-55), which shows up a slip that would give the stake to nobody. */
async function readOwner(text: string): Promise<Address> {
  const { isAddress } = await import('ethers/address');
  const typed = `0x${text.trim().replace(/^0x/i, '')}`;
  const owner = typed.toLowerCase() as Address;
  if (isAddress(typed) && owner !== ZERO_ADDRESS) return owner;
  throw new UserError("--owner must be an account's address, with no digit mistyped");
}
