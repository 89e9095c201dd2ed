import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { runCeremony } from '../consensus/epoch/ceremony.js';
import type { Config } from '../consensus/model/epoch.js';
import type { NodeKeys } from '../consensus/model/node-keys.js';
import { createRegistration } from '../system/registration.js';
import { at } from '../util/at.js';
import { createGenesis } from './create-genesis.js';
import { planOf, termsSchema, type NetworkDefinition, type Terms } from './definition.js';
import { DEVNET_BALANCE, devnetAccounts } from './devnet-accounts.js';
import type { Genesis } from './genesis.js';
import { readJson } from './read-json.js';
import { configSchema, profileFields } from './schemas.js';

const DEFAULTS_FILE = 'genesis/devnet.json';
const defaultsSchema = z.strictObject({ ...profileFields, terms: termsSchema });

/** Whatever is left out comes from genesis/devnet.json. */
export interface DevnetOptions {
  readonly validators: readonly NodeKeys[];
  readonly chains?: number;
  readonly groups?: number;
  readonly epochSeconds?: number;
  /** By default, now. */
  readonly timeMs?: number;
  readonly config?: Partial<Config>;
  readonly terms?: Partial<Terms>;
}

/** The same key generation as a real network's, with every founder's part played here. */
export function createDevnetGenesis(options: DevnetOptions): Promise<Genesis> {
  const definition = devnetDefinition(options);
  return createGenesis(definition, runCeremony(planOf(definition), options.validators));
}

function devnetDefinition(options: DevnetOptions): NetworkDefinition {
  const text = readFileSync(new URL(`../../${DEFAULTS_FILE}`, import.meta.url), 'utf8');
  const defaults = readJson(defaultsSchema, text, DEFAULTS_FILE);
  const config = configOf({ ...defaults.config, ...options.config }, options);
  const accounts = devnetAccounts();
  const validators = options.validators.map((keys, index) => {
    const owner = at(accounts, index % accounts.length).address;
    const registration = createRegistration(keys, { chainId: defaults.chainId, owner });
    return { registration, stake: config.minStake };
  });
  return {
    ...defaults,
    timeMs: options.timeMs ?? Date.now(),
    config,
    terms: { ...defaults.terms, ...options.terms },
    validators,
    listed: accounts.map(({ address }) => address),
    accounts: new Map(accounts.map(({ address }) => [address, { balance: DEVNET_BALANCE }])),
  };
}

/** Checked as a file's would be, so that no devnet is made that its nodes then refuse. */
function configOf(base: Config, { chains, groups, epochSeconds }: DevnetOptions): Config {
  const config = {
    ...base,
    chains: chains ?? base.chains,
    groups: groups ?? base.groups,
    epochMs: epochSeconds === undefined ? base.epochMs : Math.round(epochSeconds * 1000),
    minStake: String(base.minStake),
  };
  return readJson(configSchema, JSON.stringify(config), "the devnet's configuration");
}
