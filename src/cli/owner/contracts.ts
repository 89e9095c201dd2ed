/** The staking and governance contracts, as they are read over JSON-RPC. */
import { Interface, type Result } from 'ethers/abi';
import { JsonRpcProvider, Network } from 'ethers/providers';
import { FetchRequest, isCallException } from 'ethers/utils';
import type { Config } from '../../consensus/model/epoch.js';
import type { Address } from '../../encoding/hex.js';
import { governanceAbi, stakingAbi } from '../../system/abis.js';
import { GOVERNANCE_ADDRESS, STAKING_ADDRESS } from '../../system/addresses.js';
import { configOf } from '../../system/parameters.js';
import type { ValidatorView } from '../../system/staking-figures.js';
import { at } from '../../util/at.js';
import { UserError } from '../../util/user-error.js';

export interface SystemContract {
  readonly address: Address;
  readonly abi: Interface;
}

export const STAKING: SystemContract = { address: STAKING_ADDRESS, abi: new Interface(stakingAbi) };
export const GOVERNANCE: SystemContract = {
  address: GOVERNANCE_ADDRESS,
  abi: new Interface(governanceAbi),
};

/** In the order of `IStaking.Status`. */
const STATUSES = ['unknown', 'active', 'jailed', 'left', 'slashed'] as const;

export interface NodeRecord {
  readonly owner: Address;
  readonly status: (typeof STATUSES)[number];
  readonly sinceEpoch: bigint;
  readonly stake: bigint;
  readonly unstaked: bigint;
  readonly rewards: bigint;
}

export interface Connection {
  readonly url: string;
  readonly chainId: number;
  readonly provider: JsonRpcProvider;
}

const REQUEST_TIMEOUT_MS = 30_000;

export async function connect(url: string): Promise<Connection> {
  const request = new FetchRequest(url);
  request.timeout = REQUEST_TIMEOUT_MS;
  // Left to find the chain id itself, ethers would retry a dead URL for ever.
  const open = (chainId: number): JsonRpcProvider =>
    new JsonRpcProvider(request, chainId, {
      staticNetwork: Network.from(chainId),
      cacheTimeout: -1,
      batchStallTime: 0,
    });
  const { origin } = new URL(url);
  let chainId: number;
  try {
    chainId = Number(await open(1).send('eth_chainId', []));
  } catch (cause) {
    throw new UserError(`no node answers at ${origin}; start one, or give another --rpc`, {
      cause,
    });
  }
  const provider = open(chainId);
  if ((await provider.getCode(STAKING_ADDRESS)) === '0x') {
    throw new UserError(`${origin} serves chain ${chainId}, which is not a DEXON network`);
  }
  return { url: origin, chainId, provider };
}

/** Calls a view. Several return values come as a list. */
export async function read<T = bigint>(
  { provider }: Connection,
  { address, abi }: SystemContract,
  name: string,
  ...inputs: unknown[]
): Promise<T> {
  const output = await provider.call({ to: address, data: abi.encodeFunctionData(name, inputs) });
  const values = abi.decodeFunctionResult(name, output);
  return (values.length === 1 ? values[0] : values) as T;
}

export async function readNode(connection: Connection, node: Address): Promise<NodeRecord> {
  type Raw = Omit<NodeRecord, 'status'> & { status: bigint };
  const raw = await read<Raw>(connection, STAKING, 'getNode', node);
  const { sinceEpoch, stake, unstaked, rewards } = raw;
  const owner = raw.owner.toLowerCase() as Address;
  return { owner, status: at(STATUSES, Number(raw.status)), sinceEpoch, stake, unstaked, rewards };
}

/** Undefined where the network still runs version 1's contracts, which lack the view. */
async function readIfPresent<T>(
  connection: Connection,
  name: string,
  ...inputs: unknown[]
): Promise<T | undefined> {
  try {
    return await read<T>(connection, STAKING, name, ...inputs);
  } catch (error) {
    // ethers reports any failure of a call so, but only a revert has data.
    if (isCallException(error) && error.data === '0x') return undefined;
    throw error;
  }
}

export async function hasDelegation(connection: Connection): Promise<boolean> {
  return (await readIfPresent(connection, 'seatPrice')) !== undefined;
}

export async function requireDelegation(connection: Connection): Promise<void> {
  if (await hasDelegation(connection)) return;
  throw new UserError(
    'this network runs protocol version 1, which has no delegation, commissions or names; its owners must vote for version 2 first',
  );
}

export async function readValidator(
  connection: Connection,
  node: Address,
): Promise<ValidatorView | undefined> {
  const view = await readIfPresent<Result>(connection, 'getValidator', node);
  if (view === undefined) return undefined;
  const fields = STAKING.abi.getFunction('getValidator')?.outputs[0]?.components ?? [];
  return Object.fromEntries(
    fields.map(({ name }) => [name, fieldOf(view, name)]),
  ) as unknown as ValidatorView;
}

/** An owner's words may be any bytes, and ethers throws on reading those that are not UTF-8. */
function fieldOf(view: Result, name: string): unknown {
  try {
    return view.getValue(name);
  } catch {
    return '\ufffd';
  }
}

export async function readDelegation(
  connection: Connection,
  node: Address,
  delegator: string,
): Promise<Pick<NodeRecord, 'stake' | 'unstaked' | 'rewards'>> {
  type Amounts = [bigint, bigint, bigint];
  const [stake, unstaked, rewards] = await read<Amounts>(
    connection,
    STAKING,
    'delegationOf',
    node,
    delegator,
  );
  return { stake, unstaked, rewards };
}

/** The set length of this epoch. Version 1 tells only the one last approved. */
export async function readEpochMs(connection: Connection): Promise<number> {
  return Number(
    (await readIfPresent<bigint>(connection, 'epochMs')) ?? (await readConfig(connection)).epochMs,
  );
}

/** The configuration last approved. */
export async function readConfig(connection: Connection): Promise<Config> {
  return configOf(await read<bigint[]>(connection, GOVERNANCE, 'config'));
}

export async function readTimeSeconds({ provider }: Connection): Promise<number> {
  return (await provider.getBlock('latest'))?.timestamp ?? 0;
}
