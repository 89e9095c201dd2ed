import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { openNodeFolder } from '../../src/config/node-folder.js';
import { readConfig, writeConfig } from '../../src/config/read-settings.js';
import { peerPortOf } from '../../src/config/settings.js';
import { DevnetFolder } from '../../src/devnet/devnet-folder.js';
import { LOOPBACK } from '../../src/devnet/ports.js';
import { prepareDevnet } from '../../src/devnet/prepare-devnet.js';
import { tryLock } from '../../src/devnet/lock.js';
import { userError } from '../config/files.js';
import { freePorts, scratchFolder } from '../support/devnet.js';

describe("a devnet's folder", () => {
  const shape = { validators: 2, chains: 3, groups: 1, epochSeconds: 20, protocolVersion: 1 };
  let folder, port, servers;
  const prepare = (options = {}) => prepareDevnet(folder, options, LOOPBACK);
  const genesisText = () => readFileSync(folder.genesis, 'utf8');
  const configs = () => folder.nodes(shape).map(readConfig);

  async function occupy(taken) {
    servers.push(createServer().listen(taken, LOOPBACK));
    await once(servers.at(-1), 'listening');
  }

  beforeEach(async () => {
    folder = new DevnetFolder(scratchFolder());
    port = await freePorts(4);
    servers = [];
  });
  afterEach(() => servers.forEach((server) => server.close()));

  it('holds a whole node for each validator, and resumes without its flags', async () => {
    assert.deepEqual(await prepare({ ...shape, port }), { ...shape, port, isNew: true });
    const nodes = folder.nodes(shape).map(({ root }) => openNodeFolder(root));
    const { config, nodes: set } = nodes[0].genesis.epoch;
    assert.deepEqual([config.chains, config.epochMs], [3, 20_000]);
    assert.deepEqual(
      nodes.map(({ keys }) => keys.identity),
      set,
    );
    assert.deepEqual(
      nodes.map(({ settings }) => settings.rpcPort),
      [port, port + 1],
    );

    const before = genesisText();
    assert.deepEqual(await prepare(), { ...shape, port, isNew: false });
    await assert.rejects(prepare({ chains: 4 }), userError(/made with --chains 3, not 4/));
    assert.equal(genesisText(), before);
  });

  it('moves to other ports, and keeps what the user added', async () => {
    await prepare({ ...shape, port });
    const own = '/ip4/192.0.2.7/tcp/9303';
    writeConfig(folder.nodes(shape)[0], {
      ...configs()[0],
      archive: true,
      peers: [own, ...configs()[0].peers],
    });
    await occupy(peerPortOf(port + 3));
    await prepare({ port: port + 2 });
    const [first, second] = configs();
    assert.deepEqual([first.rpcPort, second.rpcPort, first.archive], [port + 2, port + 3, true]);
    assert.notEqual(second.peerPort, peerPortOf(port + 3));
    assert.equal(first.peers[0], own);
    assert(first.peers[1].includes(`/tcp/${second.peerPort}/`));
    assert(second.peers[0].includes(`/tcp/${first.peerPort}/`));
  });

  it('is reset only once nothing can fail, and then only of its own files', async () => {
    await prepare({ ...shape, port });
    writeFileSync(join(folder.root, 'notes.txt'), 'mine');
    const before = genesisText();
    await occupy(port + 1);
    await assert.rejects(
      prepare({ reset: true, validators: 2 }),
      userError(new RegExp(`^port ${port + 1} is in use`)),
    );
    await assert.rejects(prepare({ reset: true, groups: 5 }), userError(/--groups 5 is more than/));
    const unlock = await tryLock(folder.nodes(shape)[1].chain);
    await assert.rejects(
      prepare({ reset: true, validators: 1 }),
      userError(/a node is running in .*node-1/),
    );
    await unlock();
    assert.equal(genesisText(), before);

    assert((await prepare({ reset: true, validators: 1 })).isNew);
    assert.notEqual(genesisText(), before);
    assert.deepEqual(readdirSync(folder.root).sort(), [
      'devnet.json',
      'genesis.json',
      'node-0',
      'notes.txt',
    ]);
  });

  it('is made again if its making was cut short', async () => {
    await prepare({ ...shape, port });
    rmSync(folder.genesis);
    rmSync(folder.nodes(shape)[1].config);
    assert((await prepare(shape)).isNew);
    assert(existsSync(folder.genesis));
  });

  it('has one user at a time', async () => {
    const unlock = await folder.lock();
    await assert.rejects(folder.lock(), userError(/^a devnet is running in/));
    await unlock();
    await (
      await folder.lock()
    )();
  });

  it('is never a folder that holds another network', async () => {
    writeFileSync(folder.genesis, '{}');
    await assert.rejects(folder.lock(), userError(/has a genesis\.json but is no devnet/));
    assert.deepEqual(readdirSync(folder.root), ['genesis.json']);
  });
});
