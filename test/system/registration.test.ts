import assert from 'node:assert/strict';
import fc from 'fast-check';
import { nodeKeysOf } from '../../src/consensus/model/node-keys.js';
import {
  createRegistration,
  formatRegistration,
  parseRegistration,
} from '../../src/system/registration.js';

describe('a registration', () => {
  const keys = nodeKeysOf(new Uint8Array(32).fill(7));
  const registration = createRegistration(keys, { chainId: 23737, owner: `0x${'Ab'.repeat(20)}` });
  const text = formatRegistration(registration);

  it('survives a change of case, and being wrapped', () => {
    for (const typed of [text, text.toUpperCase(), ` ${text.replace(/.{72}/g, '$&\r\n')}\n`]) {
      assert.equal(formatRegistration(parseRegistration(typed)), text);
    }
    assert.equal(parseRegistration(text).owner, `0x${'ab'.repeat(20)}`);
  });

  it('is refused with any character changed, or cut short anywhere', () => {
    const property = fc.property(fc.nat(text.length - 1), (index) => {
      const changed = [...text].with(index, text[index] === '0' ? '1' : '0').join('');
      assert.equal(parseRegistration(changed), undefined);
      assert.equal(parseRegistration(text.slice(0, index)), undefined);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
