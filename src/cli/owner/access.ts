/** From a command's flags to a connection, the node it is about, and its owner's key. */
import { openNodeFolder, type NodeFolder } from '../../config/node-folder.js';
import type { Address } from '../../encoding/hex.js';
import { UserError } from '../../util/user-error.js';
import { connect, type Connection } from './contracts.js';
import type { NodeOptions, OwnerOptions } from './options.js';
import { readOwnerKey } from './owner-key.js';
import type { Owner } from './transact.js';

export interface NodeSession extends Connection {
  readonly node: Address;
  /** Undefined if the node was named by its address. */
  readonly folder: NodeFolder | undefined;
}

export type OwnerSession = NodeSession & Owner;

export function withConnection(
  url: string,
  action: (connection: Connection) => Promise<void>,
): Promise<void> {
  return connect(url)
    .then(action)
    .catch((error: unknown) => {
      throw fromRpcFailure(error);
    });
}

export async function withNode(
  options: NodeOptions,
  action: (session: NodeSession) => Promise<void>,
): Promise<void> {
  const folder = options.datadir === undefined ? undefined : openNodeFolder(options.datadir);
  const node = folder?.keys.identity.address ?? options.node;
  if (node === undefined) throw new UserError('name the node with --datadir DIR or --node ADDRESS');
  await withConnection(options.rpc, async (connection) => {
    if (folder !== undefined) await checkNetwork(connection, folder);
    await action({ ...connection, node, folder });
  });
}

export function withOwner(
  options: OwnerOptions,
  action: (session: OwnerSession) => Promise<void>,
): Promise<void> {
  return withNode(options, async (session) => {
    await action({ ...session, wallet: await readOwnerKey(options) });
  });
}

/** All devnets have one chain id, so that alone does not keep a deposit off the wrong network. */
async function checkNetwork(connection: Connection, { genesis, paths }: NodeFolder): Promise<void> {
  const first = (await connection.provider.send('dexon_getEpoch', ['0x0'])) as { crs: string };
  if (connection.chainId === genesis.chainId && first.crs === genesis.epoch.crs) return;
  throw new UserError(
    `${connection.url} serves another network than ${paths.genesis}; give another --rpc`,
  );
}

/** ethers wraps a node's one-line refusal in a page of detail. */
function fromRpcFailure(error: unknown): unknown {
  if (!(error instanceof Error && 'shortMessage' in error)) return error;
  type Inner = { error?: { message?: string } } | undefined;
  const inner = (error as Inner)?.error ?? (error as { info?: Inner }).info?.error;
  const message = inner?.message ?? String(error.shortMessage);
  return new UserError(`the request to the node failed: ${message}`, { cause: error });
}
