import { readFileSync } from 'node:fs';
import { UserError } from '../util/user-error.js';

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EISDIR: 'is a folder, not a file',
  EACCES: 'is not readable by this user',
};

/** A file that a person may have saved: UTF-8 or UTF-16, any line ending. Lines end in \n here. */
export function readTextFile(path: string): string {
  const bytes = readBytes(path);
  const text = decode(bytes);
  // NUL is what UTF-32, or a binary file, looks like when it is read as something else.
  if (text === undefined || text.includes('\0')) {
    throw new UserError(`${path} is not UTF-8 or UTF-16 text; save it as UTF-8`);
  }
  return text.replace(/\r\n?/g, '\n');
}

/** The file's one line. Spaces are part of a password; line endings are not. */
export function readPasswordFile(path: string): string {
  const password = readTextFile(path).replace(/\n\s*$/, '');
  if (password.trim() === '')
    throw new UserError(`${path} is empty; write the password on its first line`);
  if (password.includes('\n')) {
    throw new UserError(`${path} has several lines; leave only the password in it`);
  }
  return password;
}

function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (cause) {
    const fault = READ_FAULTS[(cause as NodeJS.ErrnoException).code ?? ''];
    throw fault === undefined ? cause : new UserError(`${path} ${fault}`, { cause });
  }
}

function decode(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Without a byte-order mark, UTF-16 shows by the zero half of its first, ASCII, character. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return 'utf-8';
}
