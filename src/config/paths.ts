import { join, resolve } from 'node:path';

export interface NodePaths {
  readonly root: string;
  readonly config: string;
  readonly genesis: string;
  readonly key: string;
  /** The vote log. It lives with the keys, so that deleting the chain cannot cause a double vote. */
  readonly votes: string;
  /** The newest point that the node trusts. It too must outlive the chain. */
  readonly checkpoint: string;
  readonly chain: string;
  readonly addressIndex: string;
  readonly pool: string;
  readonly peers: string;
  readonly pid: string;
}

export function nodePaths(datadir: string): NodePaths {
  const root = resolve(datadir);
  return {
    root,
    config: join(root, 'config.json'),
    genesis: join(root, 'genesis.json'),
    key: join(root, 'keys', 'node.json'),
    votes: join(root, 'keys', 'votes'),
    checkpoint: join(root, 'keys', 'checkpoint.json'),
    chain: join(root, 'chain'),
    addressIndex: join(root, 'address-index'),
    pool: join(root, 'pool'),
    peers: join(root, 'peers.json'),
    pid: join(root, 'node.pid'),
  };
}
