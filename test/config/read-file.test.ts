import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readPasswordFile, readTextFile } from '../../src/config/read-file.js';
import { scratchFolder } from '../support/devnet.js';
import { fileWith, SAVED_FORMS, userError } from './files.js';

describe('reading a file', () => {
  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    it(`gives the same password when it is saved ${form}`, () => {
      assert.equal(readPasswordFile(fileWith(save(' pässword 密 '))), ' pässword 密 ');
    });
  }

  it('does not guess at a legacy code page or at UTF-32', () => {
    const utf32 = Buffer.from('fffe000061000000', 'hex');
    for (const bytes of [Buffer.from('pässword', 'latin1'), utf32]) {
      assert.throws(() => readTextFile(fileWith(bytes)), userError(/file is not UTF-8 or UTF-16/));
    }
  });

  it('refuses a password file with no line or with two', () => {
    assert.throws(() => readPasswordFile(fileWith('\r\n')), userError(/file is empty/));
    assert.throws(() => readPasswordFile(fileWith('a\nb\n')), userError(/file has several lines/));
  });

  it('names a path that is no file', () => {
    const folder = scratchFolder();
    assert.throws(() => readTextFile(folder), userError(/is a folder, not a file$/));
    assert.throws(() => readTextFile(join(folder, 'x')), userError(/x does not exist$/));
  });
});
