import { existsSync } from 'node:fs';
import type { NodeKeys } from '../consensus/model/node-keys.js';
import { parseGenesis } from '../genesis/genesis-file.js';
import type { Genesis } from '../genesis/genesis.js';
import { UserError } from '../util/user-error.js';
import { readKeyFile } from './key-file.js';
import { nodePaths, type NodePaths } from './paths.js';
import { readTextFile } from './read-file.js';
import { readSettings } from './read-settings.js';
import type { SettingFlags, Settings } from './settings.js';

/** All that a node starts from. */
export interface NodeFolder {
  readonly settings: Settings;
  readonly genesis: Genesis;
  readonly keys: NodeKeys;
  readonly paths: NodePaths;
}

/** Reads and checks the folder's files. It changes and locks nothing, so a running node's is fine. */
export function openNodeFolder(datadir: string, flags: SettingFlags = {}): NodeFolder {
  const paths = nodePaths(datadir);
  const settings = readSettings(paths, flags);
  if (!existsSync(paths.genesis)) {
    throw new UserError(`${paths.root} has no genesis.json; add one with "dexon init --genesis"`);
  }
  const genesis = readGenesisFile(paths.genesis);
  return { settings, genesis, keys: readKeyFile(paths.key, settings.passwordFile), paths };
}

export function readGenesisFile(path: string): Genesis {
  return parseGenesis(readTextFile(path), path);
}
