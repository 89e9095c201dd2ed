import assert from 'node:assert/strict';
import { nodeKeysOf } from '../../../src/consensus/model/node-keys.js';

describe("a node's keys", () => {
  it('come only from a seed of the full length', () => {
    assert.throws(() => nodeKeysOf(new Uint8Array(31)), /32 bytes/);
  });
});
