import { join } from 'node:path';
import { openIndex } from '../../src/history/open-index.js';
import { scratchFolder } from '../support/devnet.js';
import type { RpcNode } from '../support/rpc-node.js';
import { until } from '../support/wait.js';

/** Gives a node's RPC an address index, on a thread of its own as in a real node. */
export async function attachIndex(node: RpcNode, dir = join(scratchFolder(), 'address-index')) {
  const log: string[] = [];
  const note = (line: string) => log.push(line);
  const { index, noteBlock, close } = await openIndex(dir, node.store, { warn: note, error: note });
  node.backend.onBlock(noteBlock);
  Object.assign(node.backend, { addressIndex: index });
  const caughtUp = () =>
    until('the index has the head', () => index.status().lastBlock === node.store.extent().number);
  return { dir, index, log, caughtUp, close };
}
