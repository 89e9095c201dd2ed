/** Moves a devnet to the latest protocol version. Its owners' keys are public, so we vote for them. */
import { Wallet } from 'ethers/wallet';
import { PROTOCOL_VERSION } from '../../consensus/model/rules.js';
import type { Address } from '../../encoding/hex.js';
import { devnetAccounts } from '../../genesis/devnet-accounts.js';
import { PARAMETERS } from '../../system/parameters.js';
import { UserError } from '../../util/user-error.js';
import {
  connect,
  GOVERNANCE,
  read,
  readConfig,
  readNode,
  STAKING,
  type Connection,
} from '../owner/contracts.js';
import { eventValue, transact, type Owner } from '../owner/transact.js';
import { describeEpoch } from '../owner/wording.js';

interface Voter {
  readonly node: Address;
  readonly owner: Owner;
}

/** How to move on, unless the latest version is approved already. */
export async function upgradeAdvice(url: string): Promise<string | undefined> {
  const { protocolVersion } = await readConfig(await connect(url));
  if (protocolVersion >= PROTOCOL_VERSION) return undefined;
  return `It runs protocol version ${protocolVersion}. To move it to version ${PROTOCOL_VERSION}, run: npx dexon devnet --upgrade`;
}

/** Says when the latest version starts. A proposal can raise the version by only one. */
export async function upgradeDevnet(url: string): Promise<string> {
  const connection = await connect(url);
  const { protocolVersion } = await readConfig(connection);
  let outcome = `Protocol version ${protocolVersion} is the latest, and is approved already.`;
  for (let version = protocolVersion + 1; version <= PROTOCOL_VERSION; version++) {
    const epoch = await approve(version, await votersOf(connection));
    outcome = `Protocol version ${version} is approved, and runs from ${await describeEpoch(connection, epoch)}.`;
  }
  return outcome;
}

/** The validators that may vote now, and whose owners are the devnet's own accounts. */
async function votersOf(connection: Connection): Promise<Voter[]> {
  const keys = new Map(devnetAccounts().map(({ address, privateKey }) => [address, privateKey]));
  const voters: Voter[] = [];
  for (const node of await read<Address[]>(connection, STAKING, 'nodeSet')) {
    const key = keys.get((await readNode(connection, node)).owner);
    const mayVote = (await read(connection, STAKING, 'countInEpoch', [node])) > 0n;
    if (key && mayVote) voters.push({ node, owner: { ...connection, wallet: new Wallet(key) } });
  }
  return voters;
}

/** Gives the first epoch of the version. */
async function approve(version: number, voters: readonly Voter[]): Promise<bigint> {
  const changes = [{ parameter: PARAMETERS.indexOf('protocolVersion'), value: version }];
  let id: bigint | undefined;
  for (const { node, owner } of voters) {
    const call =
      id === undefined
        ? { name: 'propose', inputs: [node, changes] }
        : { name: 'vote', inputs: [node, id] };
    const events = await transact(owner, GOVERNANCE, call);
    id ??= eventValue(events, 'Proposed', 'id');
    const epoch = eventValue(events, 'Approved', 'effectiveEpoch');
    if (epoch !== undefined) return epoch;
  }
  throw new UserError(
    `the devnet's accounts own too few validators to approve version ${version}; ` +
      'start it without --upgrade, and let every owner run dexon vote',
  );
}
