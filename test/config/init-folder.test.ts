import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { initFolder } from '../../src/config/init-folder.js';
import { newNodeKeys } from '../../src/config/key-file.js';
import { openNodeFolder } from '../../src/config/node-folder.js';
import { nodePaths } from '../../src/config/paths.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { scratchFolder } from '../support/devnet.js';
import { fileWith, userError } from './files.js';

describe("making a node's folder", () => {
  let genesis, paths;
  before(async () => (genesis = await createDevnetGenesis({ validators: [newNodeKeys()] })));
  beforeEach(() => (paths = nodePaths(join(scratchFolder(), 'node'))));

  it('keeps the keys and earlier settings when the genesis comes later', () => {
    const { keys } = initFolder(paths, undefined, { rpcPort: 9000 });
    assert.throws(() => openNodeFolder(paths.root), userError(/has no genesis\.json/));
    assert(!initFolder(paths, genesis, { archive: true }).hasNewKeys);
    const { settings, ...folder } = openNodeFolder(paths.root);
    assert.deepEqual([folder.keys, folder.genesis.epoch.crs], [keys, genesis.epoch.crs]);
    assert.deepEqual([settings.rpcPort, settings.peerPort, settings.archive], [9000, 9758, true]);
  });

  it('listens only on loopback if all its peers are there', () => {
    const hostFor = (peers) =>
      initFolder(nodePaths(scratchFolder()), genesis, { peers }).settings.peerHost;
    assert.equal(hostFor(['/ip4/127.0.0.1/tcp/9303']), '127.0.0.1');
    assert.equal(hostFor(['/ip4/127.0.0.1/tcp/9303', '/ip4/192.0.2.7/tcp/9303']), '0.0.0.0');
    assert.equal(hostFor([]), '0.0.0.0');
  });

  it('encrypts the keys it has when given a password', () => {
    const { keys } = initFolder(paths, genesis, {});
    initFolder(paths, genesis, { passwordFile: fileWith('secret') });
    assert.doesNotMatch(readFileSync(paths.key, 'utf8'), /seed/);
    assert.deepEqual(openNodeFolder(paths.root).keys, keys);
  });

  it("refuses another network's folder, and changes nothing", () => {
    initFolder(paths, genesis, {});
    const read = () => [paths.config, paths.genesis, paths.key].map((path) => readFileSync(path));
    const before = read();
    const other = { ...genesis, timeMs: genesis.timeMs + 1 };
    assert.throws(() => initFolder(paths, other, { archive: true }), userError(/another network/));
    assert.deepEqual(read(), before);
  });

  it('does not paper over lost keys with new ones', () => {
    initFolder(paths, genesis, {});
    mkdirSync(paths.votes);
    rmSync(paths.key);
    assert.throws(() => initFolder(paths, genesis, {}), userError(/restore it from a backup/));
    assert(!existsSync(paths.key));
  });
});
