/** How the first block of a protocol version replaces the system contracts. */
import assert from 'node:assert/strict';
import type { Participation } from '../consensus/epoch/registry.js';
import type { Rules } from '../consensus/model/rules.js';
import type { Address } from '../encoding/hex.js';
import {
  GOVERNANCE_ADDRESS,
  RANDOMNESS_ADDRESS,
  STAKING_ADDRESS,
  STAKING_SYSTEM_ADDRESS,
} from './addresses.js';
import { releaseOf, type ContractName } from './releases.js';
import { callerOf } from './system-call.js';
import type { SystemEvm } from './system-evm.js';

/** What an upgrade needs, and the old contracts do not hold. */
export interface UpgradeFacts {
  /** The length of an epoch in the genesis file. */
  readonly genesisEpochMs: number;
  /** Of the last epoch under the old rules. */
  readonly participation: readonly Participation[];
}

type Upgrade = (evm: SystemEvm, facts: UpgradeFacts) => Promise<void>;

/** By the release that each leads to. */
const UPGRADES: Readonly<Record<number, Upgrade>> = { 2: upgradeToRelease2 };

/** Governance can approve several versions before the first starts, so this may run several. */
export async function upgradeContracts(
  evm: SystemEvm,
  from: Rules,
  to: Rules,
  facts: UpgradeFacts,
): Promise<void> {
  for (let release = from.systemContracts + 1; release <= to.systemContracts; release++) {
    const upgrade = UPGRADES[release];
    assert(upgrade, `every release of the system contracts has an upgrade, but not ${release}`);
    await upgrade(evm, facts);
  }
}

/** Runs a constructor on the account's own storage, and leaves there the code that it returns. */
async function install(evm: SystemEvm, address: Address, initCode: Uint8Array): Promise<void> {
  evm.setCode(address, initCode);
  const { succeeded, output } = await evm.call(address, new Uint8Array());
  assert(succeeded, `the constructor that upgrades ${address} cannot fail`);
  evm.setCode(address, output);
}

async function upgradeToRelease2(evm: SystemEvm, facts: UpgradeFacts): Promise<void> {
  const [old, release] = [releaseOf({ systemContracts: 1 }), releaseOf({ systemContracts: 2 })];
  const staking = callerOf(evm, STAKING_ADDRESS, old.abi('staking'));
  const governance = callerOf(evm, GOVERNANCE_ADDRESS, old.abi('governance'));
  const put = (address: Address, name: ContractName, ...inputs: unknown[]): Promise<void> =>
    install(evm, address, release.initCode(name, inputs));

  // Immutables are part of the code, so they are read before it goes.
  const terms: unknown[] = [];
  for (const name of ['minNodes', 'maxNodes', 'lockupEpochs', 'issuancePerSecond']) {
    terms.push((await staking(name))[0]);
  }
  const governed = [
    ...(await governance('config')),
    ...(await governance('votingSeconds')),
  ] as unknown[];
  const answered = facts.participation.filter(({ present }) => present).map(({ node }) => node);

  await put(STAKING_ADDRESS, 'stakingUpgrade', terms, facts.genesisEpochMs, answered);
  await put(STAKING_ADDRESS, 'staking', terms);
  await put(STAKING_SYSTEM_ADDRESS, 'stakingSystem', terms);
  await put(GOVERNANCE_ADDRESS, 'governance', ...governed);
  await put(RANDOMNESS_ADDRESS, 'randomness');
}
