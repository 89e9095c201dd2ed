import assert from 'node:assert/strict';
import { chmodSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readKeyFile, writeKeyFile } from '../../src/config/key-file.js';
import { nodeKeysOf } from '../../src/consensus/model/node-keys.js';
import { scratchFolder } from '../support/devnet.js';
import { fileWith, SAVED_FORMS, userError } from './files.js';

const SEED = 'ab'.repeat(32);
const keys = nodeKeysOf(new Uint8Array(32).fill(0xab));
const keyFile = (fields) => fileWith(JSON.stringify({ format: 1, ...fields }), 'node.json');

describe('a key file', () => {
  it('is private to its user, and refused when it is not', () => {
    const path = join(scratchFolder(), 'keys', 'node.json');
    writeKeyFile(path, keys);
    assert.deepEqual(
      [path, dirname(path)].map((each) => statSync(each).mode & 0o777),
      [0o600, 0o700],
    );
    assert.deepEqual(readKeyFile(path), keys);
    chmodSync(path, 0o640);
    assert.throws(() => readKeyFile(path), userError(/node\.json is open to other users/));
  });

  it('gives the same node however it is spelt and saved', () => {
    const address = keys.identity.address.slice(2).toUpperCase();
    for (const seed of [SEED, `0x${SEED}`, `0X${SEED.toUpperCase()}`]) {
      assert.deepEqual(readKeyFile(keyFile({ seed, address })), keys);
    }
    for (const save of Object.values(SAVED_FORMS)) {
      assert.deepEqual(
        readKeyFile(fileWith(save(JSON.stringify({ format: 1, seed: SEED })))),
        keys,
      );
    }
  });

  it('shows up a miscopied seed, and never quotes it', () => {
    const { address } = keys.identity;
    const faults = [
      [keyFile({ seed: SEED.slice(1) }), /seed must be 64 hex digits/],
      [keyFile({ seed: `0${SEED.slice(1)}`, address }), /seed does not belong to address/],
      [keyFile({ address }), /must have either seed or encrypted/],
      [fileWith(`{ "format": 1, "seed": ${SEED} }`), /is not valid JSON/],
    ];
    for (const [path, message] of faults) {
      assert.throws(
        () => readKeyFile(path),
        (error) => userError(message)(error) && !/abab/.test(error.message),
      );
    }
  });

  it('can be encrypted, and then opens only with its password', () => {
    const path = join(scratchFolder(), 'node.json');
    writeKeyFile(path, keys, fileWith('caf\u00e9\n'));
    assert(!readFileSync(path, 'utf8').includes(SEED));
    assert.deepEqual(readKeyFile(path, fileWith('\ufeffcafe\u0301 \r\n')), keys);
    assert.throws(() => readKeyFile(path), userError(/is encrypted; name its password's file/));
    assert.throws(
      () => readKeyFile(path, fileWith('cafe')),
      userError(/does not open .*node\.json$/),
    );
  });

  it('opens in format 1 for good', () => {
    const encrypted = {
      salt: '0101010101010101010101010101010101010101010101010101010101010101',
      nonce: '020202020202020202020202',
      ciphertext: 'ce2206aa289caa279db18e59cc93ade35abef478919f94996eb95e69f28f55a7',
      tag: 'a0ddf79a7460cd9b0590d22180e13c91',
    };
    assert.deepEqual(readKeyFile(keyFile({ encrypted }), fileWith('password')), keys);
  });
});
