import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { BIN_PATH } from './cli.js';
import { freePorts, NodeProcess, rpc, scratchFolder } from './devnet.js';

/** A new node of this devnet, made as an operator would make it, and not yet started. */
export async function initFollower(devnet) {
  const datadir = scratchFolder();
  const { multiaddrs } = await rpc(devnet.rpcUrl, 'dexon_nodeInfo');
  const port = await freePorts(2);
  const args = ['init', '--datadir', datadir, '--genesis', devnet.genesisFile];
  args.push('--peer', multiaddrs[0], '--port', `${port}`);
  args.push('--peer-host', '127.0.0.1', '--peer-port', `${port + 1}`);
  await promisify(execFile)(process.execPath, [BIN_PATH, ...args]);
  return new NodeProcess(datadir);
}
