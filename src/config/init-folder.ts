import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { NodeKeys } from '../consensus/model/node-keys.js';
import { formatGenesis } from '../genesis/genesis-file.js';
import type { Genesis } from '../genesis/genesis.js';
import { UserError } from '../util/user-error.js';
import { keepOutOfGit } from './keep-out-of-git.js';
import { newNodeKeys, readKeyFile, writeKeyFile } from './key-file.js';
import { readGenesisFile } from './node-folder.js';
import type { NodePaths } from './paths.js';
import { readConfig, readSettings, withDefaults, writeConfig } from './read-settings.js';
import type { Settings } from './settings.js';
import { writeFileDurably } from './write-file.js';

export interface InitializedFolder {
  readonly keys: NodeKeys;
  readonly hasNewKeys: boolean;
  readonly settings: Settings;
}

/**
 * Makes a node's folder, or adds to one: a founder has keys before there is a genesis. It never
 * replaces keys or a genesis, and it refuses before it writes.
 */
export function initFolder(
  paths: NodePaths,
  genesis: Genesis | undefined,
  given: Partial<Settings>,
): InitializedFolder {
  const { root } = paths;
  if (existsSync(join(root, 'devnet.json'))) {
    throw new UserError(`${root} holds a devnet; give the new node its own --datadir`);
  }
  const genesisText = genesis && formatGenesis(genesis);
  const hasGenesis = existsSync(paths.genesis);
  if (genesisText && hasGenesis && genesisText !== formatGenesis(readGenesisFile(paths.genesis))) {
    throw new UserError(`${root} belongs to another network; use another --datadir`);
  }

  const hasConfig = existsSync(paths.config);
  const config = { ...(hasConfig ? readConfig(paths) : defaultsFor(given)), ...given };
  const settings = withDefaults(config);
  const passwordFile =
    given.passwordFile ?? (hasConfig ? readSettings(paths).passwordFile : undefined);
  const hasNewKeys = !existsSync(paths.key);
  if (hasNewKeys && existsSync(paths.votes)) {
    throw new UserError(
      `${paths.key} is missing from a node that has run; restore it from a backup`,
    );
  }
  const keys = hasNewKeys ? newNodeKeys() : readKeyFile(paths.key, passwordFile);

  keepOutOfGit(paths);
  if (hasNewKeys || given.passwordFile !== undefined) writeKeyFile(paths.key, keys, passwordFile);
  if (genesisText && !hasGenesis) writeFileDurably(paths.genesis, genesisText);
  writeConfig(paths, config);
  return { keys, hasNewKeys, settings };
}

/** A node that joins a network on this machine has no reason to be open to other machines. */
function defaultsFor({ peers = [] }: Partial<Settings>): Partial<Settings> {
  const isLocal = peers.length > 0 && peers.every((peer) => peer.startsWith('/ip4/127.'));
  return isLocal ? { peerHost: '127.0.0.1' } : {};
}
