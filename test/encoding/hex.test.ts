import assert from 'node:assert/strict';
import { fromHex } from '../../src/encoding/hex.js';

describe('fromHex', () => {
  it('reads either letter case into memory of its own', () => {
    for (const hex of ['0x00abff', '0x00ABff']) {
      assert.deepEqual(fromHex(hex), Uint8Array.of(0, 0xab, 0xff));
      assert.equal(fromHex(hex).buffer.byteLength, 3);
    }
  });

  it('throws on what Buffer would skip or misread', () => {
    for (const hex of ['0xabc', '0xabzz', '0xab\n\n', '0xšš'])
      assert.throws(() => fromHex(hex), hex);
  });
});
