import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../src/util/user-error.js';
import { scratchFolder } from '../support/devnet.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');

/** The ways in which editors save one text. */
export const SAVED_FORMS = {
  plain: (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with CRLF': (text) => `${text}\n`.replaceAll('\n', '\r\n'),
  'with blank lines at the end': (text) => `${text}\n\n  \n`,
  'as UTF-16LE': (text) => utf16(`\ufeff${text}\r\n`),
  'as UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'as UTF-16 without a mark': (text) => utf16(text),
};

export function fileWith(content, name = 'file', mode = 0o600) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content, { mode });
  return path;
}

/** For `assert.throws` and `assert.rejects`. */
export function userError(pattern) {
  return (error) => {
    assert(error instanceof UserError, error);
    assert.match(error.message, pattern);
    assert.doesNotMatch(error.message, /\n/);
    return true;
  };
}
