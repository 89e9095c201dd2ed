import { createCipheriv, createDecipheriv, randomBytes, scryptSync } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { nodeKeysOf, SEED_BYTES, type NodeKeys } from '../consensus/model/node-keys.js';
import { toHex } from '../encoding/hex.js';
import { address, bytes } from '../genesis/fields.js';
import { UserError } from '../util/user-error.js';
import { readJsonFile } from './json-file.js';
import { readPasswordFile } from './read-file.js';
import {
  PRIVATE_FILE_MODE,
  PRIVATE_FOLDER_MODE,
  syncFolder,
  writeFileDurably,
  writeJsonFile,
} from './write-file.js';

/** Format 1 encrypts with AES-256-GCM, under a key from scrypt with these costs (128 MiB). */
const KEY_FILE_FORMAT = 1;
const SCRYPT = { N: 2 ** 17, r: 8, p: 1, maxmem: 256 * 1024 * 1024 };
const CIPHER = 'aes-256-gcm';

const UNUSED_TEXT = 'This key has never signed. The node deletes this file when it first starts.\n';

const encryptedSeed = z.strictObject({
  salt: bytes(32),
  nonce: bytes(12),
  ciphertext: bytes(SEED_BYTES),
  tag: bytes(16),
});

const keyFile = z.object({
  /** Lets a person see whose key this is, and shows up a seed that was copied wrongly. */
  address: address.optional(),
  seed: bytes(SEED_BYTES).optional(),
  encrypted: encryptedSeed.optional(),
});

export function newNodeKeys(): NodeKeys {
  return nodeKeysOf(new Uint8Array(randomBytes(SEED_BYTES)));
}

/** Where there is no key file yet, `keys` must be new: the node will trust that they never signed. */
export function writeKeyFile(path: string, keys: NodeKeys, passwordFile?: string): void {
  const secret =
    passwordFile === undefined
      ? { seed: toHex(keys.seed) }
      : { encrypted: encrypt(keys.seed, readPasswordFile(passwordFile)) };
  mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER_MODE });
  const content = { format: KEY_FILE_FORMAT, address: keys.identity.address, ...secret };
  const isNew = !existsSync(path);
  writeJsonFile(path, content, PRIVATE_FILE_MODE);
  if (isNew) writeFileDurably(unusedMarker(path), UNUSED_TEXT);
}

/** Tells a key that was made here and has never run from one whose vote log is lost. */
export function isUnusedKey(path: string): boolean {
  return existsSync(unusedMarker(path));
}

export function noteKeyUsed(path: string): void {
  if (!isUnusedKey(path)) return;
  rmSync(unusedMarker(path));
  syncFolder(dirname(path));
}

function unusedMarker(keyPath: string): string {
  return join(dirname(keyPath), 'unused');
}

export function readKeyFile(path: string, passwordFile?: string): NodeKeys {
  const { address, seed, encrypted } = readJsonFile(path, KEY_FILE_FORMAT, keyFile);
  let keys: NodeKeys;
  if (seed !== undefined && encrypted === undefined) {
    checkPrivate(path);
    keys = nodeKeysOf(seed);
  } else if (seed === undefined && encrypted !== undefined) {
    keys = nodeKeysOf(decrypt(encrypted, path, passwordFile));
  } else {
    throw new UserError(`${path} must have either seed or encrypted, and not both`);
  }
  if (address !== undefined && address !== keys.identity.address) {
    throw new UserError(`${path}: seed does not belong to address; restore the file from a backup`);
  }
  return keys;
}

function checkPrivate(path: string): void {
  if (process.platform === 'win32' || (statSync(path).mode & 0o077) === 0) return;
  throw new UserError(`${path} is open to other users; make it private with chmod 600`);
}

/** What cannot be seen must not count: how an accent is stored, or the space that `echo` adds. */
function cipherKey(password: string, salt: Uint8Array): Uint8Array {
  return scryptSync(password.normalize('NFKC').trim(), salt, 32, SCRYPT);
}

function encrypt(seed: Uint8Array, password: string): object {
  const salt = randomBytes(32);
  const nonce = randomBytes(12);
  const cipher = createCipheriv(CIPHER, cipherKey(password, salt), nonce);
  const ciphertext = toHex(Buffer.concat([cipher.update(seed), cipher.final()]));
  return { salt: toHex(salt), nonce: toHex(nonce), ciphertext, tag: toHex(cipher.getAuthTag()) };
}

function decrypt(
  { salt, nonce, ciphertext, tag }: z.output<typeof encryptedSeed>,
  path: string,
  passwordFile: string | undefined,
): Uint8Array {
  if (passwordFile === undefined) {
    throw new UserError(`${path} is encrypted; name its password's file in DEXON_PASSWORD_FILE`);
  }
  const decipher = createDecipheriv(CIPHER, cipherKey(readPasswordFile(passwordFile), salt), nonce);
  decipher.setAuthTag(tag);
  try {
    return new Uint8Array(Buffer.concat([decipher.update(ciphertext), decipher.final()]));
  } catch (cause) {
    throw new UserError(`the password in ${passwordFile} does not open ${path}`, { cause });
  }
}
