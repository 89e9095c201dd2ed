import { resolve } from 'node:path';
import { readKeyFile, writeKeyFile } from './key-file.js';
import { nodePaths, type NodePaths } from './paths.js';
import { readConfig, readSettings, writeConfig } from './read-settings.js';
import type { SettingFlags } from './settings.js';

/** The key file is replaced in one step, so after a crash one of the two passwords opens it. */
export function changePassword(
  datadir: string,
  newPasswordFile: string,
  flags: SettingFlags = {},
): NodePaths {
  const paths = nodePaths(datadir);
  const keys = readKeyFile(paths.key, readSettings(paths, flags).passwordFile);
  const passwordFile = resolve(newPasswordFile);
  writeKeyFile(paths.key, keys, passwordFile);
  writeConfig(paths, { ...readConfig(paths), passwordFile });
  return paths;
}
