import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { integer } from '../genesis/fields.js';
import { MIN_HISTORY_BLOCKS } from '../storage/history.js';
import { DEFAULT_CHAIN_CACHE_MB, MAX_CHAIN_CACHE_MB } from '../storage/tuning.js';
import { UserError } from '../util/user-error.js';
import * as field from './fields.js';
import { check, readJsonFile } from './json-file.js';
import type { NodePaths } from './paths.js';
import {
  DEFAULT_SETTINGS,
  LOG_FORMATS,
  LOG_LEVELS,
  MAX_PORT,
  peerPortOf,
  SETTING_FLAGS,
  SETTING_NAMES,
  variableOf,
  type SettingFlags,
  type Settings,
} from './settings.js';
import { writeJsonFile } from './write-file.js';

const CONFIG_FORMAT = 1;

const SCHEMAS: { [Name in keyof Settings]: z.ZodType<Settings[Name]> } = {
  rpcHost: field.ipAddress,
  rpcPort: integer(0, MAX_PORT),
  allowedHosts: field.list(field.hostName),
  corsOrigins: field.list(field.origin),
  peerHost: field.ipAddress,
  peerPort: integer(0, MAX_PORT),
  announce: field.list(field.peerAddress),
  peers: field.list(field.peerAddress),
  maxPeers: integer(1, 1000),
  archive: field.boolean,
  historyBlocks: integer(0).refine(
    (count) => count === 0 || count >= MIN_HISTORY_BLOCKS,
    `must be 0, to keep all blocks, or at least ${MIN_HISTORY_BLOCKS}`,
  ),
  addressIndex: field.boolean,
  interpretOnly: field.boolean,
  chainCacheMb: integer(DEFAULT_CHAIN_CACHE_MB, MAX_CHAIN_CACHE_MB),
  allowUnprotected: field.boolean,
  maxTipDxn: integer(0),
  faucet: field.boolean,
  logLevel: field.oneOf(LOG_LEVELS),
  logFormat: field.oneOf(LOG_FORMATS),
  passwordFile: field.filePath,
  signAtBlock: integer(0),
};

const someSettings = z.object(SCHEMAS).partial();

/** Flags override the environment, which overrides config.json, which overrides the defaults. */
export function readSettings(
  paths: NodePaths,
  flags: SettingFlags = {},
  environment = process.env,
): Settings {
  const stored = readConfig(paths);
  if (stored.passwordFile !== undefined) {
    Object.assign(stored, { passwordFile: resolve(paths.root, stored.passwordFile) });
  }
  return withDefaults({ ...stored, ...readOverrides(flags, environment) });
}

/** Only what the file itself says. */
export function readConfig({ root, config }: NodePaths): Partial<Settings> {
  if (!existsSync(config)) {
    throw new UserError(`${root} has no config.json; make a node's folder with "dexon init"`);
  }
  return readJsonFile(config, CONFIG_FORMAT, someSettings);
}

export function writeConfig(paths: NodePaths, settings: Partial<Settings>): void {
  writeJsonFile(paths.config, { format: CONFIG_FORMAT, ...settings });
}

/** What the flags and the environment set, checked. An empty variable counts as unset. */
export function readOverrides(flags: SettingFlags, environment = process.env): Partial<Settings> {
  const overrides: Record<string, unknown> = {};
  for (const name of SETTING_NAMES) {
    const variable = variableOf(name);
    const value = flags[name] ?? (environment[variable] === '' ? undefined : environment[variable]);
    if (value === undefined) continue;
    const source = name in flags ? SETTING_FLAGS[name][0].replace(/ .*/, '') : variable;
    overrides[name] = check<unknown>(SCHEMAS[name], value, source);
  }
  const { passwordFile } = overrides;
  if (typeof passwordFile === 'string') overrides.passwordFile = resolve(passwordFile);
  return overrides;
}

export function withDefaults(given: Partial<Settings>): Settings {
  const peerPort = peerPortOf(given.rpcPort ?? DEFAULT_SETTINGS.rpcPort);
  const settings = { ...DEFAULT_SETTINGS, peerPort, ...given };
  if (settings.rpcPort !== 0 && settings.rpcPort === settings.peerPort) {
    throw new UserError(`the RPC port and the peer port are both ${settings.rpcPort}; change one`);
  }
  return settings;
}
