import { isIPv6 } from 'node:net';
import { UserError } from '../util/user-error.js';
import { nodePaths } from './paths.js';
import { readSettings } from './read-settings.js';

const READY_TIMEOUT_MS = 5000;

/**
 * Where the node of this folder serves RPC, by its config.json and the environment. A node is often
 * staked before it runs, so `standIn` is taken if only that one is ready.
 */
export async function findRpcUrl(datadir: string, standIn?: string): Promise<string> {
  const paths = nodePaths(datadir);
  const { rpcHost, rpcPort } = readSettings(paths);
  if (rpcPort === 0) {
    if (standIn !== undefined) return standIn;
    throw new UserError(`the node in ${paths.root} takes any free port; give its URL in --rpc`);
  }
  const host = rpcHost === '0.0.0.0' || rpcHost === '::' ? '127.0.0.1' : rpcHost;
  const own = `http://${isIPv6(host) ? `[${host}]` : host}:${rpcPort}`;
  if (standIn === undefined || standIn === own || (await isReady(own))) return own;
  return (await isReady(standIn)) ? standIn : own;
}

async function isReady(url: string): Promise<boolean> {
  const request = { method: 'HEAD', signal: AbortSignal.timeout(READY_TIMEOUT_MS) };
  return fetch(`${url}/ready`, request).then(
    ({ ok }) => ok,
    () => false,
  );
}
