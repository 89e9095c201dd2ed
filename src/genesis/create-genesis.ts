import { createRequire } from 'node:module';
import type { Epoch } from '../consensus/model/epoch.js';
import { MIN_COMMITTEE_SIZE } from '../consensus/model/limits.js';
import { rulesOf } from '../consensus/model/rules.js';
import { fromHex, type Address, type Hex } from '../encoding/hex.js';
import type { Allocation, GenesisAccount } from '../execution/chain-spec.js';
import {
  GOVERNANCE_ADDRESS,
  RANDOMNESS_ADDRESS,
  STAKING_ADDRESS,
  STAKING_SYSTEM_ADDRESS,
} from '../system/addresses.js';
import { packKeys } from '../system/packed-keys.js';
import { parameterValues } from '../system/parameters.js';
import { releaseOf, type ContractName } from '../system/releases.js';
import { construct } from './construct.js';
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
  const accounts = new Map([...definition.accounts, ...(await systemContracts(definition))]);
  for (const { address, code } of STANDARD_CONTRACTS) {
    accounts.set(address, { balance: 0n, nonce: 1n, code: fromHex(code) });
  }
  return { name, chainId, development, timeMs, minBaseFee, epoch, accounts };
}

async function systemContracts(definition: NetworkDefinition): Promise<Allocation> {
  const { config, validators } = definition;
  const release = releaseOf(rulesOf({ number: 0, config }));
  const accounts = new Map<Address, GenesisAccount>();
  const deploy = async (address: Address, name: ContractName, ...inputs: unknown[]) => {
    accounts.set(address, await construct(address, release.initCode(name, inputs)));
  };

  const terms = { ...definition.terms, minNodes: Math.min(MIN_COMMITTEE_SIZE, validators.length) };
  const founders = validators.map(({ registration: { identity, owner }, stake }) => ({
    node: identity.address,
    owner,
    stake,
    keys: packKeys(identity),
  }));
  const founding = [terms, config.minStake, config.epochMs, founders];
  // In version 1, Staking is one contract, and its own constructor enrols the founders.
  const isSplit = release.has('stakingSystem');
  const founder = release.initCode(isSplit ? 'stakingGenesis' : 'staking', founding);
  const founded = await construct(STAKING_ADDRESS, founder);
  const { code } = isSplit
    ? await construct(STAKING_ADDRESS, release.initCode('staking', [terms]))
    : founded;
  const balance = validators.reduce((sum, { stake }) => sum + stake, 0n);
  accounts.set(STAKING_ADDRESS, { ...founded, code, balance });
  if (isSplit) await deploy(STAKING_SYSTEM_ADDRESS, 'stakingSystem', terms);
  await deploy(GOVERNANCE_ADDRESS, 'governance', parameterValues(config), terms.votingSeconds);
  const randomness = await construct(RANDOMNESS_ADDRESS, release.initCode('randomness', []));
  // A relaunch carries over the old network's requests and results.
  const carried = definition.accounts.get(RANDOMNESS_ADDRESS)?.storage ?? [];
  const storage = new Map([...(randomness.storage ?? []), ...carried]);
  accounts.set(RANDOMNESS_ADDRESS, { ...randomness, storage });
  return accounts;
}
