import assert from 'node:assert/strict';
import { dirname, join, resolve } from 'node:path';
import { nodePaths } from '../../src/config/paths.js';
import { readSettings } from '../../src/config/read-settings.js';
import { DEFAULT_SETTINGS, peerPortOf } from '../../src/config/settings.js';
import { scratchFolder } from '../support/devnet.js';
import { fileWith, SAVED_FORMS, userError } from './files.js';

const pathsWith = (content) => nodePaths(dirname(fileWith(content, 'config.json')));
const json = (fields) => JSON.stringify({ format: 1, ...fields }, null, 2);
const read = (fields, flags = {}, env = {}) => readSettings(pathsWith(json(fields)), flags, env);

describe('settings', () => {
  it('come from flags, then the environment, then the file, then the defaults', () => {
    const file = { rpcPort: 1000, logLevel: 'debug', maxPeers: 7, archive: true };
    const env = {
      DEXON_RPC_PORT: '2000',
      DEXON_LOG_LEVEL: 'WARN',
      DEXON_MAX_PEERS: '',
      DEXON_ARCHIVE: '1',
    };
    assert.deepEqual(read(file, { rpcPort: '3000', archive: false }, env), {
      ...DEFAULT_SETTINGS,
      rpcPort: 3000,
      peerPort: 3758,
      logLevel: 'warn',
      maxPeers: 7,
      archive: false,
    });
  });

  it('are the same however the file is saved', () => {
    const expected = { ...DEFAULT_SETTINGS, maxPeers: 16 };
    for (const save of Object.values(SAVED_FORMS)) {
      assert.deepEqual(readSettings(pathsWith(save(json({ maxPeers: 16 }))), {}, {}), expected);
    }
    for (const maxPeers of ['16', '0x10', ' 16 ']) assert.deepEqual(read({ maxPeers }), expected);
  });

  it('take lists with commas, and origins as a browser sends them', () => {
    const env = { DEXON_CORS_ORIGINS: 'https://App.example.org:443/, http://localhost:3000' };
    assert.deepEqual(read({}, {}, env).corsOrigins, [
      'https://app.example.org',
      'http://localhost:3000',
    ]);
  });

  it("find a password file from the node's folder, or from where the flag was typed", () => {
    const paths = pathsWith(json({ passwordFile: 'secret' }));
    assert.equal(readSettings(paths, {}, {}).passwordFile, join(paths.root, 'secret'));
    assert.equal(readSettings(paths, { passwordFile: 'other' }, {}).passwordFile, resolve('other'));
  });

  it('name the file and the field of a fault', () => {
    const faults = [
      [{ rpcport: 1 }, /config\.json: rpcport is no known field/],
      [{ rpcPort: 65_536 }, /config\.json: rpcPort must be a whole number from 0 to 65535/],
      [{ rpcPort: '8,545' }, /config\.json: rpcPort must be/],
      [{ archive: 'maybe' }, /config\.json: archive must be true or false/],
      [{ rpcHost: 'example.org' }, /config\.json: rpcHost must be an IP address/],
      [{ peers: ['/ip4/127.0.0.1/tcp/1', '127.0.0.1:9303'] }, /peers\[1\] must be a multiaddr/],
      [{ peers: ['/ip4/127.0.0.1/tcp/1/p2p/16Uiu2'] }, /peers\[0\] must be a multiaddr/],
      [{ peers: ['/ip4/127.0.0.1/tcp/99999'] }, /peers\[0\] must be a multiaddr/],
      [{ corsOrigins: ['https://example.org/app'] }, /corsOrigins\[0\] must be a web origin/],
      [{ format: 2, novelty: 1 }, /config\.json: format is from a newer release/],
      [{ rpcPort: 9303, peerPort: 9303 }, /both 9303/],
    ];
    for (const [fields, message] of faults) assert.throws(() => read(fields), userError(message));
    const twice = pathsWith('{ "format": 1, "rpcPort": 1, "rpcPort": 2 }');
    assert.throws(() => readSettings(twice), userError(/config\.json: rpcPort is given twice/));
    assert.throws(() => readSettings(nodePaths(scratchFolder())), userError(/has no config\.json/));
  });

  it('name the flag or the variable of a fault', () => {
    assert.throws(() => read({}, { rpcPort: 'x' }), userError(/^--port must be/));
    assert.throws(
      () => read({}, {}, { DEXON_LOG_FORMAT: 'xml' }),
      userError(/^DEXON_LOG_FORMAT must be one of: text, json$/),
    );
  });

  it('give every RPC port a valid peer port of its own', () => {
    assert.deepEqual([0, 8545, 64_777, 65_535].map(peerPortOf), [0, 9303, 65_535, 64_777]);
  });
});
