import { createRequire } from 'node:module';
import type { Epoch } from '../consensus/model/epoch.js';
import { MIN_COMMITTEE_SIZE } from '../consensus/model/limits.js';
import { rulesOf } from '../consensus/model/rules.js';
import { fromHex, type Address, type Hex } from '../encoding/hex.js';
import { GOVERNANCE_ADDRESS, RANDOMNESS_ADDRESS, STAKING_ADDRESS } from '../system/addresses.js';
import { packKeys } from '../system/packed-keys.js';
import { parameterValues } from '../system/parameters.js';
import { releaseOf } from '../system/releases.js';
import { construct, type Blueprint } from './construct.js';
import type { NetworkDefinition } from './definition.js';
import type { Genesis } from './genesis.js';

/** What Ethereum's tools expect on every chain. The file records where each one's code is from. */
const STANDARD_CONTRACTS = createRequire(import.meta.url)(
  '../../genesis/standard-contracts.json',
) as readonly { address: Address; code: Hex }[];

/**
 * `epoch` is the result of the key ceremony on `planOf(definition)`. Founders who run this on the
 * same files with the same release get the same bytes.
 */
export async function createGenesis(definition: NetworkDefinition, epoch: Epoch): Promise<Genesis> {
  const { name, chainId, development, timeMs, minBaseFee } = definition;
  const accounts = new Map(definition.accounts);
  for (const [address, blueprint] of systemContracts(definition)) {
    accounts.set(address, await construct(address, blueprint));
  }
  for (const { address, code } of STANDARD_CONTRACTS) {
    accounts.set(address, { balance: 0n, nonce: 1n, code: fromHex(code) });
  }
  return { name, chainId, development, timeMs, minBaseFee, epoch, accounts };
}

function systemContracts({ config, terms, validators }: NetworkDefinition): [Address, Blueprint][] {
  const release = releaseOf(rulesOf({ number: 0, config }));
  const minNodes = Math.min(MIN_COMMITTEE_SIZE, validators.length);
  const founders = validators.map(({ registration: { identity, owner }, stake }) => ({
    node: identity.address,
    owner,
    stake,
    keys: packKeys(identity),
  }));
  const staking = {
    ...release.staking,
    inputs: [{ ...terms, minNodes }, config.minStake, config.epochMs, founders],
    balance: validators.reduce((sum, { stake }) => sum + stake, 0n),
  };
  const governance = {
    ...release.governance,
    inputs: [parameterValues(config), terms.votingSeconds],
    balance: 0n,
  };
  const randomness = { ...release.randomness, inputs: [], balance: 0n };
  return [
    [STAKING_ADDRESS, staking],
    [GOVERNANCE_ADDRESS, governance],
    [RANDOMNESS_ADDRESS, randomness],
  ];
}
