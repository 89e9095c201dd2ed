import type { Config } from '../consensus/model/epoch.js';
import { at } from '../util/at.js';

/** In the order of `IGovernance.Parameter`. */
export const PARAMETERS = [
  'protocolVersion',
  'chains',
  'groups',
  'notarySetSize',
  'crsSetSize',
  'lambdaMs',
  'epochMs',
  'gasLimit',
  'minStake',
] as const satisfies readonly (keyof Config)[];

export type Parameter = (typeof PARAMETERS)[number];

/** The configuration as the governance contract holds it. */
export function parameterValues(config: Config): bigint[] {
  return PARAMETERS.map((name) => BigInt(config[name]));
}

export function configOf(values: readonly bigint[]): Config {
  const value = (name: Parameter): bigint => at(values, PARAMETERS.indexOf(name));
  return {
    protocolVersion: Number(value('protocolVersion')),
    chains: Number(value('chains')),
    groups: Number(value('groups')),
    notarySetSize: Number(value('notarySetSize')),
    crsSetSize: Number(value('crsSetSize')),
    lambdaMs: Number(value('lambdaMs')),
    epochMs: Number(value('epochMs')),
    gasLimit: Number(value('gasLimit')),
    minStake: value('minStake'),
  };
}
